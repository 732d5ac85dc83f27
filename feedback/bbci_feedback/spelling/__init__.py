"""What the spellers share: alphabets, codings, the language model, and the text being typed."""
