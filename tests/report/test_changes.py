"""The page of a replanned result."""

import fmssim
from fmssim.report.page import render_report


def test_the_page_tells_what_has_changed(open_page):
    def order(time, **keys):
        return {"operations": [{"times": {"M": time}}], **keys}

    jobs = {"A": order(10, due=10), "B<i>": order(10, due=22), "Gone": order(10, due=99)}
    shop = {"machines": ["M"], "objective": "tardiness", "jobs": jobs}
    now = {**shop, "jobs": {"A": jobs["A"], "B<i>": jobs["B<i>"], "Rush": order(5, due=15)}}
    new = fmssim.replan(fmssim.solve(shop, "edd"), 4, scenario=now, method="edd")
    with open_page(render_report(new.record)) as page:
        text = page.inner_text("#changes")
        assert "Replanned at 4 min: 1 operation moves. The weighted tardiness is 3 min;" in text
        assert "Rush is new, and is done at 15 min, on time. It delays B<i> by 5 min." in text
        assert "B<i> is now late." in text
        assert "Gone is no longer planned." in text
        assert page.locator("#moves tbody th").all_inner_texts() == ["B<i>"]
        assert page.evaluate("changes.lanes.map(({ bars }) => bars.map(({ fate }) => fate))") == [
            [1, 2, 4],
            [1, 3, 2],
        ]
        assert page.evaluate("shop.now") == 40_000
