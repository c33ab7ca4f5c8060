"""Typing and pasting into a table, found by its title. Rows count from 1."""

from playwright.sync_api import expect

from tests.browser import app

CLIPBOARD = ["clipboard-read", "clipboard-write"]


def grid(page, title="Reservoirs"):
    return page.locator(".cell-grid").filter(has=page.get_by_role("table", name=title))


def show_table(page):
    page.get_by_role("radio", name="Table").click()
    expect(grid(page)).to_be_visible()
    app.settle(page)


def cell(page, row, key):
    return page.locator(f".cell-grid input[name={key}]").nth(row - 1)


def settle(page):
    expect(page.locator('.cell-grid[aria-busy="true"]')).to_have_count(0)
    app.settle(page)


def enter(page, row, key, *texts):
    """Type along a row."""
    cell(page, row, key).click()
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    settle(page)


def paste(page, row, key, text):
    cell(page, row, key).click()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")
    settle(page)
