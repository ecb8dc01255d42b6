"""Weighted sums of score tables: their tuning by MWER, the choice by MBR, and confidences."""
