"""The browser console: a front end over the workflows. Importing its modules starts Django."""
