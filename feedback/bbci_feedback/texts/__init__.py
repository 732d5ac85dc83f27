"""The participant's fixed text. Games write English, which is translated when it is drawn."""
