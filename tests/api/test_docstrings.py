import inspect

import pytest

import latcode

FUNCTIONS = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (latcode, latcode.cf, latcode.wiretap)
    for name in package.__all__
    if inspect.isfunction(getattr(package, name))
}


@pytest.mark.parametrize("name", sorted(FUNCTIONS))
def test_each_parameter_is_documented(name):
    text = inspect.getdoc(FUNCTIONS[name]).partition(">>>")[0]
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    assert [parameter for parameter in parameters if f"`{parameter}`" not in text] == []
