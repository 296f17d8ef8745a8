"""Who is asking: the guard before every route, the sign-in page, and a person's own account."""
