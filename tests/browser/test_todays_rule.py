from playwright.sync_api import expect

from floodcore import save_study
from tests.browser import app
from tests.studies import by_hand


def test_a_pasted_rule_is_mended_asked_about_and_compared(address, new_page, tmp_path):
    save_study(by_hand(), tmp_path / "study.floodcore")
    page = app.start(new_page(), address)
    app.upload(page, tmp_path / "study.floodcore")
    app.visit(page, "Today's rule")
    paste, text = app.textbox(page, "Or paste it"), "Low (km3)\tHigh (km3)\n0.5\tsome"
    paste.fill(text)
    app.click(page, "Read the paste")
    app.click(page, "Volume kept empty")
    expect(app.main(page)).to_contain_text("line 2, column B: “some” is not a number")
    expect(paste).to_have_value(text)
    paste.fill(text.replace("some", "0.25"))
    app.click(page, "Read the paste")
    app.click(page, "Volume kept empty")
    expect(app.main(page)).to_contain_text("against 1.75 cost units")
    today, *_ = app.csv_rows(app.download(page, "Volumes compared"))
    assert list(today.values()) == ["Today's rule", "0.5", "0.25", "0.75"]
    app.click(page, "Remove it")
    expect(app.main(page)).not_to_contain_text("1.75 cost units")
    app.click(page, "Bring the removed rule back")
    expect(app.main(page)).to_contain_text("against 1.75 cost units")
