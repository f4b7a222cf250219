"""Steps that a person takes on the web page."""

from playwright.sync_api import expect


def card(page, trial):
    return page.get_by_role("form", name="Your design" if trial is None else f"Design {trial}", exact=True)


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def go_to(page, tab):
    page.get_by_role("navigation").get_by_role("link", name=tab).click()


def expect_latest(page, ids):
    expect(page.locator("#latest td:first-child")).to_have_text(list(map(str, ids)))


def expect_message(page, words):
    expect(page.locator("#message")).to_contain_text(words)


def downloaded(page, place, button, folder):
    with page.expect_download() as download:
        press(place, button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()
