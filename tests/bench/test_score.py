import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tools.bench.order import judge
from host_tools.bench.score import Score, score

pytest.importorskip("rapidfuzz", reason="scoring needs the extra `bench`")


def edit_distance(a, b):
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, start=1):
        above, row = row, [i]
        for j, y in enumerate(b, start=1):
            row.append(min(above[j] + 1, row[-1] + 1, above[j - 1] + (x != y)))
    return row[-1]


@given(st.text("가나다 \n", max_size=14), st.text("가나다 \n", max_size=14))
def test_errors_are_the_edit_distance_without_white_space(truth, read):
    result = score(truth, read)
    truth, read = "".join(truth.split()), "".join(read.split())
    assert (result.chars, result.errors) == (len(truth), edit_distance(truth, read))
    assert len(result.right) == len(read)


def test_spacing_is_scored_apart_from_characters():
    result = score("나는 학교에 간다", "나는학교 에 간다")
    assert (result.errors, result.spaces_kept, result.spaces_lost, result.spaces_invented) == (0, 1, 1, 1)
    assert result.spacing == pytest.approx(1 / 3)


@pytest.mark.parametrize("read", ["학교\n에 간다", "학교에 간다", "학교 에\n간다"])
def test_the_gap_at_a_true_line_end_is_not_judged(read):
    assert score("학교\n에 간다", read).spacing == 1


def test_look_alike_marks_are_forgiven_and_nothing_else():
    assert score("“가”…、―（나）", '"가"...,-(나)').errors == 0
    assert score("①0ㅣ「", "1Ol[").errors == 4


def test_errors_are_traced_to_characters_and_lines():
    result = score("첫 줄\n밥을 먹고\n끝 줄", "첫 줄\n밥올 먹고.\n끝 줄")
    assert result.confusions == {("을", "올"): 1, ("", "."): 1}
    assert [n for n, right in enumerate(result.right) if not right] == [3, 6]
    assert result.differences == (("밥을 먹고", "밥올 먹고."),)


def test_scores_add_up_by_characters():
    assert sum([score("가나다", "가나다"), score("라", "")], Score()).error == 0.25


def question(number):
    return f"{number}. 물음\n① 가 ② 나 ③ 다\n④ 0.5 ⑤ 마\n"


def test_a_page_in_order_is_right_even_with_a_choice_misread():
    verdict = judge((question(1) + question(2)).replace("③", "3", 1) + "2018년", [1, 2])
    assert verdict.right
    assert (verdict.in_order, verdict.landmarks) == (12, 13)


@pytest.mark.parametrize(
    "read",
    [
        question(2) + question(1) + "2018년",
        question(1) + "2018년\n" + question(2),
        question(1) + "2. 물음\n① ④ ② ⑤ ③\n2018년",
        "",
    ],
    ids=["columns swapped", "footer between columns", "choices read downward", "nothing read"],
)
def test_a_page_out_of_order_is_wrong(read):
    assert not judge(read, [1, 2]).right
