"""What a user does in the browser."""

import io
import json

DROP = """([name, text]) => {
  const files = new DataTransfer();
  files.items.add(new File([text], name));
  return files;
}"""


def drop(tab, place, name, text):
    files = tab.evaluate_handle(DROP, [name, text])
    place.dispatch_event("drop", {"dataTransfer": files})
    tab.wait_for_selector("#study")
    tab.wait_for_load_state()


def downloaded(tab, link):
    with tab.expect_download() as waiting:
        link.click()
    return io.BytesIO(waiting.value.path().read_bytes())


def fits_the_width(tab):
    return tab.evaluate("document.documentElement.scrollWidth <= innerWidth")


def run(tab):
    tab.get_by_role("button", name="Run").click()
    tab.wait_for_selector("iframe")
    return tab.frame_locator("iframe")


def results_of(app, tab):
    return app.folder_of(tab.url.removesuffix("run")) / "results"


def open_study(app, tab, files, answers=None, task="assess"):
    """Make a study, and show its form. Returns the form's path."""
    study = app.new_study(task, files)
    app.post(study, answers)
    tab.goto(app.origin + study)
    return study


def add(tab, name, text):
    upload = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    tab.locator("input[type=file]").set_input_files(upload)
    tab.get_by_role("heading", name=name).wait_for()


def answers_of(app, study):
    return json.loads((app.folder_of(study) / "study.json").read_bytes())["answers"]
