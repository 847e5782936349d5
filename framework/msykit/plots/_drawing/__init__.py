"""How figures are styled, labelled, drawn and saved, whatever they show."""
