"""The Market Operations Center's console."""

from flask import Blueprint

blueprint = Blueprint("console", __name__)
