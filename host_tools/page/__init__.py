"""From a picture to lines of ink: `find` gives tracks, `choose` the likeliest, and `cut` each one's line."""

from host_tools.page.choosing import Direction as Direction
from host_tools.page.choosing import choose as choose
from host_tools.page.choosing import skew_of as skew_of
from host_tools.page.finding import find as find
from host_tools.page.lines import Cutting as Cutting
from host_tools.page.lines import TextLine as TextLine
from host_tools.page.lines import cut as cut
from host_tools.page.strips import Strip as Strip
from host_tools.page.tiers import parted as parted
from host_tools.page.tracks import Track as Track
from host_tools.page.views import View as View
from host_tools.page.views import views_of as views_of
