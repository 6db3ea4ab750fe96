"""The pages. They only read: their forms and scripts make changes through the API."""
