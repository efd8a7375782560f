"""Event trees"""
