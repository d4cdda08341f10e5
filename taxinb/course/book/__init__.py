"""The course as a static site, made by Sphinx from the lessons and their stored outputs."""
