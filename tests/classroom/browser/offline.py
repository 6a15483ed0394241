"""Looking at a built page with the network blocked."""

import re
from contextlib import contextmanager

# Whatever reaches beyond the slide's body, measured apart from the deck's own test of fit.
_STICKING_OUT = """slide => {
    const foot = slide.querySelector('footer').getBoundingClientRect().top;
    const isOut = box => box.width && (box.left < 0 || box.top < 0 || box.right > 1280 || box.bottom > foot);
    return [...slide.querySelectorAll('header *, .body *')]
        .filter(part => isOut(part.getBoundingClientRect()))
        .map(part => part.tagName);
}"""
_SMALLEST_TEXT = """slide => Math.min(...[...slide.querySelectorAll('.body :is(p, li, td, pre)')]
    .map(part => parseFloat(getComputedStyle(part).fontSize) * part.currentCSSZoom))"""
_WORDS = """() => {
    const copy = document.body.cloneNode(true);
    copy.querySelectorAll('script, style, pre, code:not(.unread)').forEach(part => part.remove());
    return copy.textContent;
}"""


@contextmanager
def opened(browser, path):
    """Fails if the page asks for anything but itself, or if a script or the browser complains."""
    context = browser.new_context(viewport={"width": 1280, "height": 720}, offline=True)
    context.set_default_timeout(120_000)
    context.route(lambda address: address.partition("#")[0] != path.as_uri(), lambda route: route.abort())
    page, requests, errors = context.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    try:
        page.goto(path.as_uri())
        page.wait_for_selector("html.ready, html.report")
        yield page
        assert (requests, errors) == ([path.as_uri()], [])
    finally:
        context.close()


def raw_latex(page):
    return re.findall(
        r".{0,20}(?:\\[A-Za-z]{2,}|\$\$|\$[^$\s]*[_^=][^$]*\$|[_^]\{).{0,20}", page.evaluate(_WORDS)
    )


def each_slide(page):
    """Goes through the deck by keyboard, and yields each slide once all its steps are shown."""
    for k in range(page.locator(".slide").count()):
        slide = page.locator(".slide").nth(k)
        assert slide.is_visible()
        while slide.locator(".waiting").count():
            page.keyboard.press("Space")
        yield slide
        page.keyboard.press("PageDown")


def sticking_out(slide):
    return slide.evaluate(_STICKING_OUT)


def smallest_text(slide):
    return slide.evaluate(_SMALLEST_TEXT)


def pictures_along(explorer):
    """The pictures that are seen at each place of the slider."""
    slider, seen = explorer.get_by_role("slider"), set()
    for place in range(int(slider.get_attribute("max")) + 1):
        slider.fill(str(place))
        seen.add(tuple(explorer.locator("img:visible").evaluate_all("all => all.map(img => img.src)")))
    slider.blur()
    return seen - {()}
