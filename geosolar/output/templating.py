"""The Jinja templates. Every value is escaped, so users' text stays text in HTML and XML."""

from functools import cache

import jinja2

from geosolar._version import __version__
from geosolar.i18n import Text, say


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("geosolar.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, lang: str = "en", **values: object) -> str:
    return (
        _environment()
        .get_template(template)
        .render(
            lang=lang,
            version=__version__,
            Text=lambda phrase, **parts: Text(phrase, **parts).say(lang),
            say=lambda value: say(value, lang),
            **values,
        )
    )
