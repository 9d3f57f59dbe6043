"""The Python front door. Its modules import the rest only when called, so `import medactuary` is quick."""
