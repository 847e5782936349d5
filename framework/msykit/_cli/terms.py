"""How messages name an option in the terminal."""

from dataclasses import replace

from msykit._core.remarks import Option
from msykit._core.terms import Terms


class Flags(Terms):
    def option(self, option: Option) -> str:
        """Its flag, with any key and value as a shell needs them."""
        from msykit._core.options.catalogue import declaration_of

        if option._is_a_command:
            return super().option(option)
        declared = declaration_of(option)
        if declared.kind == "rows":
            return " ".join([declared.flag, *declared.row(option.value)])
        if isinstance(option.value, list | tuple):
            return " ".join(self.option(replace(option, value=one)) for one in option.value)
        key, value = declared.placeholders
        if key and isinstance(option.value, bool):
            value = "yes" if option.value else "no"
        elif option.value is not None:
            value = _quoted(str(option.value))
        if option.of:
            return f"--set {option.of}.{option.name}={value}"
        if key:
            return f"{declared.flag} {_quoted(option.key or key)}={value}"
        if option.value is None or option.value is True:
            return declared.flag
        return f"{declared.flag} {value}"


def _quoted(text: str) -> str:
    if all(letter.isalnum() or letter in "_:=.,-" for letter in text) and text:
        return text
    if set(text) & set('"$`!\\'):
        return "'{}'".format(text.replace("'", "'\\''"))
    return f'"{text}"'
