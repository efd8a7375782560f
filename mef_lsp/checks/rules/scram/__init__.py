"""SCRAM's limits"""
