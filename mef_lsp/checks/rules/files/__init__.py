"""Files and links"""
