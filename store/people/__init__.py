"""Who is at work, their accounts, and how they prove who they are."""
