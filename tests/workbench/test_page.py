"""The page in Chromium."""

import io
import re

from openpyxl import Workbook
from playwright.sync_api import expect

import pipeline

SCRIPT = "<script>alert(1)</script>"
ROWS = [
    ["Cycle time", 10],
    ["Task", "Description", "Time", "Measured", "Predecessors"],
    ["a", SCRIPT, 1, 6, None],
    ["b", "<img src=x onerror=alert(2)>", 1, 4, "a"],
    ["c", "Weld", 1, 7, "b"],
    ["__proto__", "=Pack", 1, 2, "c"],
]
DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def workbook():
    book = Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active["B6"].data_type = "s"
    book.save(file := io.BytesIO())
    return file.getvalue()


def drag(panel, task, station):
    """Gives what the page said of that place meanwhile."""
    mouse, place = panel.page.mouse, panel.locator(f'.place[data-station="{station}"]')
    panel.locator(f'.task[data-key="{task}"]').hover()
    mouse.down()
    mouse.move(680, 400)
    place.hover()
    expect(place).to_have_attribute("data-verdict", re.compile("."))
    verdict = place.get_attribute("data-verdict")
    mouse.up()
    return verdict


def download(panel, label, folder):
    panel.get_by_text("Take away").click()
    with panel.page.expect_download() as saving:
        panel.locator(".downloads").get_by_text(label).click()
    saving.value.save_as(file := folder / saving.value.suggested_filename)
    return file


def test_from_a_dropped_workbook_to_a_checked_download(page, linelab, tmp_path):
    page.evaluate(DROP, ["my line.xlsx", list(workbook())])
    expect(page.get_by_label("Column C")).to_have_value("time")
    page.get_by_label("Column D").select_option("time")
    expect(page.get_by_label("Column C")).to_have_value("not used")
    page.locator('td[data-key="5,3"]').click()
    page.keyboard.type("3\n")
    expect(page.locator("td.edited")).to_have_text("3")

    page.get_by_text("Go on to the line").click()
    page.click("#solve")
    straight = page.locator("[data-shape=straight]")
    expect(page.locator("#saving")).to_have_text("Both as shown are equal")
    expect(straight.locator(".figures")).to_have_text("2 stations, longest load 10")
    expect(straight.locator('.task[data-key="a"] .label')).to_have_text(f"a {SCRIPT}")

    assert drag(straight, "__proto__", 1) == "order"
    expect(straight.locator(".faults")).to_contain_text("task '__proto__' comes before its predecessor 'c'")
    page.click("#undo")
    expect(straight.locator(".distance")).to_have_text("Optimal: no line costs less.")

    straight.locator('.task[data-key="b"]').focus()
    for key in ("Enter", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(straight.locator(".faults")).to_have_text("station 2 has a load of 14, over the cycle time 10")
    for focused, pins in (('.task[data-key="b"]', 1), ("#solve", 0), ("#solve", 1)):  # the task stays selected
        page.locator(focused).first.press("p")
        expect(straight.locator(".task.pinned")).to_have_count(pins)
    expect(straight.locator(".task.pinned")).to_contain_text("b <img")
    page.click("#solve")
    expect(straight.locator(".distance")).to_contain_text("50.0% above the optimum, which has 2 stations. With these")

    second = page.context.new_page()
    second.goto(page.url)
    expect(second.locator("[data-shape=straight] .task.pinned")).to_have_count(1)
    for chart, drawn in (("Floor plan", ".operator"), ("Precedence", "i.head")):
        second.get_by_role("button", name=chart).click()
        expect(second.locator(f"[data-shape=straight] {drawn}").first).to_be_visible()

    line, balance = download(straight, "The line with its pins", tmp_path), download(straight, "The balance", tmp_path)
    status, out, _ = linelab("check", line, "--balance", balance)
    assert (status, "It has 3 stations" in out) == (0, True)
    tasks = pipeline.read(line).tasks
    assert [(task.modes[0].time, task.station) for task in tasks] == [(6, None), (4, 2), (7, None), (3, None)]
    assert (tasks[0].name, tasks[3].name) == (SCRIPT, "=Pack")

    straight.get_by_text("Take away").click()
    with page.context.expect_page() as opening:
        straight.get_by_text("A sheet for each station").click()
    expect(opening.value.locator("tbody").first).to_contain_text(SCRIPT)
    assert len(re.findall(rb"/Type /Page\b", opening.value.pdf())) == 3
    second.goto(download(straight, "The offline report", tmp_path).as_uri())
    expect(second.locator("#table-tasks_straight")).to_contain_text(SCRIPT)
