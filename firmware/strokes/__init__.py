"""Reading Hangul by its strokes, broken or whole, with no dictionary of syllables.

After Lim and Kim, "A study on noise processing in Hangul recognition" (KAIST). Its seven steps are
`skeleton` (thin and label), `gaps` (bridge), `graph` and `layouts` (blocks and the layout that they
predict), `models`, `matching` with `answers`, and `slots` with `search`. What we decided:

- Every range is elastic. Going outside one has a cost, as has ink that no jamo explains, and the cheapest
  syllable wins. The unit of cost is a tenth of a pixel of unexplained stroke.
- A glyph is first brought to about 46 pixels, so the paper's m, which grows with size, is a constant.
- A stroke's length is a share of its jamo's box, not of the mean stroke: the same ㄴ is tall in 내 and
  flat in 은.
"""

from firmware.strokes.gaps import bridge_gaps
from firmware.strokes.graph import Remedies
from firmware.strokes.recogniser import Reading, read_strokes
from firmware.strokes.search import Syllables

__all__ = ["Reading", "Remedies", "Syllables", "bridge_gaps", "read_strokes"]
