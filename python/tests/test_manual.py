import doctest


def test_the_examples_of_the_manual_and_the_package_hold():
    import dickson

    for run in (
        doctest.testfile("docs/python.md", module_relative=False, encoding="utf-8"),
        doctest.testmod(dickson),
    ):
        assert run.attempted > 0 and run.failed == 0
