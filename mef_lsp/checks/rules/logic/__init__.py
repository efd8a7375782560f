"""Logic"""
