/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/reader.h>

#include <qb/grasp.h>

bool qb_reader_driven_by(const struct qb_model *model)
{
	return model->header.flags & QB_MODEL_GRASP;
}

bool qb_reader_raised_by(const struct qb_model *model, const struct qb_gesture *gesture)
{
	return qb_reader_driven_by(model) && gesture->label == QB_GRASP_TAKEN;
}
