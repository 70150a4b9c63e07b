"""The physics of a hybrid store's hardware.

`banks` says what whole battery modules and supercapacitor strings can bear, and how long they last.
`converter` fits a model of losses to the table of efficiencies.
"""
