"""Step 5: the jamo, as data. A jamo has one model for each common way of drawing it.

A model opens with its jamo, a cost if the form is a rare one, and a note; `broken:` marks a form that
only merging may use. Each line is then a stroke:

    name   labels   slope   length   neighbours

labels      those its pixels may have: H, R, V, L; or O for a ring
slope       degrees counter-clockwise from level
length      per cent of the jamo's own box; for a vowel, of the glyph's
neighbours  `head on top 0..25`: this stroke's head meets `top` in the first quarter of it
            `takes tail of bar 80..100`: the tail of `bar` meets this stroke near its end
            `below top 10..60`: not joined; their centres lie that many per cent of the glyph apart

A head is where the pen starts: the left end of a level stroke, the upper end of any other. Matching finds
a stroke by its first neighbour and checks the rest. No range is a wall: going outside one has a cost.
A double consonant is two single ones side by side, and needs a model only where they share a stroke.
"""

from firmware.strokes.notation import parse_models

CONSONANTS = parse_models("""
ㄱ
  top    H    -6..8     60..100
  side   VR   46..96    70..140  head on top 90..100

ㄱ +10 the side turns in two steps
  top    H    -6..8     50..100
  side   VR   60..96    25..80   head on top 90..100
  sweep  RH   15..55    40..120  head on side 95..100

ㄴ
  side   V    84..100   70..100
  foot   H    -5..14    80..105  head on side 85..100, down-right of side 5..70

ㄷ
  top    H    -5..8     58..100
  side   V    84..96    75..100  head on top 0..25, down-left of top 5..70
  foot   H    -5..12    75..105  head on side 88..100, below top 8..70

ㄹ
  top    H    -5..8     55..100
  right  V    70..102   25..55   head on top 90..100
  waist  H    -5..12    50..100  takes tail of right 88..100, below top 8..35
  left   V    80..104   25..60   head on waist 0..18
  foot   H    -5..12    75..105  head on left 85..100, below waist 6..45

ㄹ +35 broken: the short left side is gone
  top    H    -5..8     65..100
  right  V    70..102   25..55   head on top 90..100
  waist  H    -5..8     65..100  takes tail of right 88..100, below top 6..40
  foot   H    -5..12    75..105  below waist 6..22

ㅁ
  left   V    84..98    75..100
  top    H    -5..6     80..100  head on left 0..15
  right  V    80..96    75..100  head on top 90..100, right of left 10..90
  foot   H    -5..6     80..100  head on left 78..100, tail on right 78..100, below top 8..70

ㅂ
  left   V    84..98    75..100
  waist  H    -6..6     75..100  head on left 25..60
  right  V    82..96    80..100  takes tail of waist 25..62, right of left 8..90
  foot   H    -6..6     75..100  head on left 82..100, tail on right 82..100, below waist 6..45

ㅃ +10 one stem between the two
  middle V    84..96    80..100
  waist  H    -8..8     30..60   tail on middle 25..60
  left   V    84..98    75..100  takes head of waist 25..60
  foot   H    -8..8     30..60   head on left 82..100, tail on middle 80..100
  waist2 H    -8..8     30..60   head on middle 25..60
  right  V    84..96    80..100  takes tail of waist2 25..60
  foot2  H    -8..8     30..60   head on middle 80..100, tail on right 82..100

ㅅ
  sweep  VR   28..78    85..130
  leg    VL   110..160  45..115  head on sweep 0..62

ㅅ +5 a stem that forks
  sweep  RVH  15..70    45..110
  leg    LVH  112..165  45..110  head on sweep 0..10
  stem   V    75..100   15..60   tail on sweep 0..10

ㅇ
  ring   O    0..0      0..200

ㅈ the sweep starts at the end of the bar
  top    H    -7..8     48..100
  sweep  RV   25..70    85..135  head on top 80..100
  leg    LVH  115..165  35..90   head on sweep 15..60

ㅈ the sweep hangs from the middle of the bar
  top    H    -5..8     65..100
  sweep  RVH  22..78    70..125  head on top 35..80
  leg    LVH  110..162  40..115  head on sweep 0..62

ㅈ a neck that forks
  top    H    -5..8     45..100
  neck   VR   55..100   15..65   head on top 40..95
  sweep  RH   12..60    45..100  head on neck 90..100
  leg    LH   118..168  35..100  head on neck 90..100

ㅉ +10 one bar over the two
  top    H    -5..8     70..100
  sweep  RV   35..80    65..115  head on top 15..50
  leg    LV   105..160  15..90   head on sweep 10..70
  sweep2 RV   35..85    45..115  head on top 60..100
  leg2   LV   105..160  30..100  head on sweep2 10..75

ㅊ an upright tick
  top    H    -5..8     55..100
  sweep  RVH  18..75    55..125  head on top 35..100
  leg    LVH  115..166  35..100  head on sweep 0..65
  tick   VL   80..135   12..45   tail on top 35..68

ㅊ a level tick
  top    H    -5..8     55..100
  sweep  RVH  18..75    55..125  head on top 35..100
  leg    LVH  115..166  35..100  head on sweep 0..65
  tick   HL   -45..6    20..65   above top 5..24

ㅋ
  top    H    -6..8     60..100
  side   VR   45..96    70..140  head on top 90..100
  waist  H    -5..16    55..100  tail on side 25..65, below top 6..40

ㅌ
  side   V    84..96    75..100
  top    H    -5..8     58..100  takes head of side 0..22
  waist  H    -5..8     55..100  head on side 32..65, below top 6..40
  foot   H    -5..12    75..105  head on side 88..100, below waist 6..45

ㅌ +5 a bar over ㄷ
  side   V    84..96    40..70
  waist  H    -5..8     60..100  takes head of side 0..22
  foot   H    -5..12    75..105  head on side 85..100, below waist 6..45
  top    H    -5..8     60..100  above waist 6..30

ㅍ
  foot   H    -5..10    80..105
  left   VL   82..112   55..100  tail on foot 15..42
  right  VR   68..98    55..100  tail on foot 55..85, right of left 8..55
  top    H    -5..8     70..100  takes head of right 60..92, takes head of left 8..40

ㅍ +10 the legs stand clear of the bar
  foot   H    -5..10    80..105
  left   VL   82..118   40..85   tail on foot 15..42
  right  VR   65..98    45..100  tail on foot 55..85, right of left 8..55
  top    H    -5..8     65..100  above foot 15..65

ㅎ an upright tick
  ring   O    0..0      50..130
  bar    H    -5..8     80..100  above ring 8..42
  tick   VL   75..135   8..40    tail on bar 35..65

ㅎ a level tick
  ring   O    0..0      50..130
  bar    H    -5..8     80..100  above ring 8..42
  tick   HL   -45..8    18..70   above bar 4..22

ㅎ +35 the tick has run into a neighbour
  ring   O    0..0      50..130
  bar    H    -5..8     85..100  above ring 8..35
""")

VOWELS = parse_models("""
ㅗ
  bar    H    -3..8     55..100
  tick   V    80..100   8..45    tail on bar 35..58

ㅛ
  bar    H    -3..5     85..100
  tick   V    80..105   8..45    tail on bar 20..45
  tick2  V    75..100   8..45    tail on bar 52..78, right of tick 12..50

ㅜ
  bar    H    -3..8     55..100
  tick   VR   62..98    10..55   head on bar 38..60

ㅠ
  bar    H    -3..5     85..100
  tick   VR   62..98    10..55   head on bar 20..45
  tick2  V    82..98    10..55   head on bar 55..80, right of tick 12..50

ㅡ
  bar    H    -3..8     55..100

ㅣ
  stem   V    86..94    42..100

ㅏ
  stem   V    86..94    42..100
  tick   H    -10..12   14..28   head on stem 30..70

ㅑ
  stem   V    86..94    42..100
  tick   H    -10..12   14..28   head on stem 18..48
  tick2  H    -10..12   14..28   head on stem 50..82, below tick 12..34

ㅓ
  stem   V    86..94    42..100
  tick   H    -10..12   18..42   tail on stem 32..68

ㅓ +45 the tick lies low, under a ㅜ
  stem   V    86..94    42..100
  tick   H    -10..12   18..42   tail on stem 68..100

ㅕ
  stem   V    86..94    42..100
  tick   H    -10..12   17..45   tail on stem 15..50
  tick2  H    -10..12   17..45   tail on stem 45..84, below tick 12..34

ㅐ
  stem   V    86..94    38..100
  rung   H    -10..12   15..32   head on stem 30..70
  stem2  V    86..94    42..100  takes tail of rung 28..70, right of stem 13..27

ㅒ
  stem   V    86..94    38..100
  rung   H    -10..12   15..32   head on stem 18..48
  stem2  V    86..94    42..100  takes tail of rung 18..48, right of stem 13..27
  rung2  H    -10..12   15..32   head on stem 50..82, tail on stem2 48..82, below rung 10..40

ㅔ
  stem   V    86..94    38..100
  tick   H    -10..12   14..36    tail on stem 32..68
  stem2  V    86..94    42..100  right of stem 13..27

ㅔ +25 the tick lies low, under a ㅜ
  stem   V    86..94    38..100
  tick   H    -10..12   14..36   tail on stem 68..100
  stem2  V    86..94    42..100  right of stem 13..27

ㅖ
  stem   V    86..94    38..100
  tick   H    -10..12   14..36    tail on stem 15..50
  tick2  H    -10..12   14..36    tail on stem 45..84, below tick 12..34
  stem2  V    86..94    42..100  right of stem 13..27
""")

MODELS = CONSONANTS + VOWELS
