"""Grammar"""
