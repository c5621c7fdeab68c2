"""Reads what users save or hold: their ε, their answers, a matrix, or the metrics of a budget.

Every source becomes a `Table`. A column gets its role from a flag or from a documented name, and
its content can only lead to a refusal. pandas is imported when the first table is opened.
"""
