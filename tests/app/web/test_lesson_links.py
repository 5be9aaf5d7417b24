"""A teacher's link shows the class the teacher's picture."""

from apptest import at_page, run
from on_screen import click, enter, figure, said


def test_another_pair_is_drawn_and_a_student_gets_the_teachers_chart():
    teacher = run(at_page("lesson"))
    first = figure(teacher, "lesson_pair_chart")
    assert "This is pair 2" in said(click(teacher, "Draw another pair"))
    assert figure(teacher, "lesson_pair_chart") != first
    assert "So that the two curves are independent" in said(teacher.expander[0])

    enter(enter(teacher, "Step", 6), "Band", "both")
    assert teacher.code[0].value.endswith("?step=6&pair=2&band=both")
    student = at_page("lesson")
    student.query_params.update(teacher.query_params)
    assert figure(run(student), "lesson_support_chart") == figure(teacher, "lesson_support_chart")
