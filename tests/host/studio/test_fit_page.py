from support.studio import click, connect, let_pass, until


def test_a_badly_worn_band_is_drawn_and_recording_warns_of_it(window):
    window.tabs.setCurrentWidget(window.fit)
    blank = window.fit.band.grab().toImage()
    connect(window, "virtual:hum=2000,railed=2")
    let_pass(window, 5)
    assert window.fit.advice.text().startswith("Electrode 2 is at the rail")
    assert window.fit.band.grab().toImage() != blank
    window.tabs.setCurrentWidget(window.record)
    assert window.record.warning.isVisible()
    assert "Electrode 2" in window.record.warning.text()

    click(window.connection.toggle)
    until(lambda: not window.session.busy)
    assert window.fit.advice.text() == "Connect a bracelet first"
    connect(window)
    let_pass(window, 5)
    assert window.fit.advice.text() == "The band sits well."
    assert not window.record.warning.isVisible()
