"""`tabjax review`: a local server and its page, on which a person checks, corrects and confirms results."""
