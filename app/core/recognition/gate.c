/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/gate.h>

#include <stdlib.h>

#include "../integers.h"

_Static_assert((int)QB_GATE_FRAMES < (int)QB_MIN_WINDOW_FRAMES, "the history is long enough");

static int32_t change_from(const struct qb_history *history, unsigned int channel, int32_t *mean)
{
	const int16_t *row = qb_history_row(history, channel, QB_HISTORY_MEAN);
	const int newest = (history->oldest ? history->oldest : history->frames) - 1;
	int32_t sum = 0;

	/* The first loop is the usual case, and the compiler unrolls it. */
	if (newest >= QB_GATE_FRAMES) {
		for (int age = 1; age <= QB_GATE_FRAMES; age++) {
			sum += row[newest - age];
		}
	} else {
		for (int age = 1; age <= QB_GATE_FRAMES; age++) {
			sum += row[(newest + history->frames - age) % history->frames];
		}
	}
	*mean = sum / QB_GATE_FRAMES;
	return (QB_GATE_FRAMES * row[newest] - sum) / QB_GATE_FRAMES;
}

/* The changes of these channels, less what is shared. Returns those of them that are usable. */
static unsigned int find_changes(const struct qb_history *history, unsigned int channels,
				 int32_t *changes, int32_t *means)
{
	const unsigned int sharing = qb_history_sharing(history);
	int32_t shared = 0;

	channels &= ~(unsigned int)qb_history_unusable(history);
	for (unsigned int channel = 0; (channels | sharing) >> channel; channel++) {
		if ((channels | sharing) & 1u << channel) {
			changes[channel] = change_from(history, channel, &means[channel]);
			shared += sharing & 1u << channel ? changes[channel] : 0;
		}
	}
	shared = sharing ? shared / (int32_t)count_bits(sharing) : 0;
	for (unsigned int channel = QB_QVAR_0; sharing >> channel; channel++) {
		if (sharing & 1u << channel) {
			changes[channel] -= shared;
		}
	}
	return channels;
}

int32_t qb_gate_change(const struct qb_history *history)
{
	int32_t changes[QB_CHANNEL_COUNT], means[QB_CHANNEL_COUNT], largest = 0;
	const unsigned int channels =
		find_changes(history, history->window.channels, changes, means);

	for (unsigned int channel = 0; channels >> channel; channel++) {
		if (channels & 1u << channel && abs(changes[channel]) > largest) {
			largest = abs(changes[channel]);
		}
	}
	return largest;
}

bool qb_gate_test(const struct qb_gate *gate, const struct qb_history *history)
{
	int32_t changes[QB_CHANNEL_COUNT], means[QB_CHANNEL_COUNT];
	unsigned int channels = 0;

	for (unsigned int channel = 0; channel < QB_CHANNEL_COUNT; channel++) {
		channels |= gate->floors[channel] ? 1u << channel : 0;
	}
	channels = find_changes(history, channels, changes, means);
	for (unsigned int channel = 0; channels >> channel; channel++) {
		if (channels & 1u << channel && abs(changes[channel]) > gate->floors[channel] &&
		    (!gate->rise_percent ||
		     100 * changes[channel] > gate->rise_percent * abs(means[channel]))) {
			return true;
		}
	}
	return false;
}
