"""Looking at a built page with the network blocked."""

import re
from contextlib import contextmanager

# Whatever reaches beyond the slide's body, measured apart from the deck's own test of fit.
_STICKING_OUT = """slide => {
    const foot = slide.querySelector('footer').getBoundingClientRect().top;
    const isOut = box => box.width && (box.left < 0 || box.top < 0 || box.right > 1280 || box.bottom > foot);
    return [...slide.querySelectorAll('header *, .body *:not(svg *)')]
        .filter(part => isOut(part.getBoundingClientRect()))
        .map(part => part.tagName);
}"""
# Subscripts and the parts of a formula are smaller by their nature.
_SMALLEST_TEXT = """slide => Math.min(...[...slide.querySelectorAll(':is(header, footer, .body) *')]
    .filter(part => part.checkVisibility() && !part.closest('sub, sup, math *'))
    .filter(part => part.matches('math') || [...part.childNodes].some(node => node.data?.trim()))
    .map(part => parseFloat(getComputedStyle(part).fontSize) * part.currentCSSZoom))"""
# What runs past the right edge with nothing to scroll it, and what scrolls with no sign before it.
_CUT_OFF = """() => [...document.querySelectorAll('main *')].filter(part => part.checkVisibility()).filter(part => {
    const scrolls = box => getComputedStyle(box).overflowX === 'auto';
    const hasSign = part.previousElementSibling?.matches('.scroll-sign');
    if (scrolls(part)) return part.scrollWidth > part.clientWidth + 2 && !hasSign;
    if (part.closest('svg') || part.getBoundingClientRect().right <= document.documentElement.clientWidth) return false;
    for (let box = part; box; box = box.parentElement) if (scrolls(box)) return false;
    return true;
}).map(part => part.outerHTML.slice(0, 60) + part.textContent.slice(0, 60))"""
# Takes each control to its other stops in turn, and names those that change nothing but their own readout.
IDLE_CONTROLS = """root => [...root.querySelectorAll('input, select, button')].filter(control => {
    const parts = [...root.querySelectorAll('.chart, .measures, .tslab-table, .worked')];
    const seen = () => parts.map(part => part.innerHTML).join();
    const [before, start] = [seen(), control.value];
    const move = value => control.dispatchEvent(new Event('input', { bubbles: true, value: control.value = value }));
    if (control.matches('button')) return control.click() || seen() === before;
    const stops = control.options ? [...control.options].map(option => option.value) : [control.min, control.max];
    const changes = stops.some(stop => move(stop) && seen() !== before);
    move(start);
    return !changes;
}).map(control => control.outerHTML.slice(0, 60))"""
_WORDS = """() => {
    const copy = document.body.cloneNode(true);
    copy.querySelectorAll('script, style, pre, code:not(.unread)').forEach(part => part.remove());
    return copy.textContent;
}"""


@contextmanager
def opened(browser, path, size=(1280, 720), **more):
    """Fails if the page asks for anything at all, or if a script or the browser complains."""
    context = browser.new_context(viewport={"width": size[0], "height": size[1]}, offline=True, **more)
    context.set_default_timeout(120_000)
    own = f"{path.parent.as_uri()}/"
    context.route(lambda address: not address.startswith(own), lambda route: route.abort())
    page, requests, errors = context.new_page(), [], []
    page.on("request", lambda request: request.is_navigation_request() or requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    try:
        page.goto(path.as_uri())
        page.wait_for_selector("html:is(.ready, .report, .paper, .grade)")
        yield page
        assert (requests, errors) == ([], [])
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


def cut_off(page):
    return page.evaluate(_CUT_OFF)


def idle_controls(explorer):
    return explorer.evaluate(IDLE_CONTROLS)
