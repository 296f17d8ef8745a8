"""The tables of accounts. Every change here needs a migration."""

from sqlalchemy import Column, DateTime, ForeignKey, Integer, String, Table, Text

from store.tables import metadata

users = Table(
    "users",
    metadata,
    Column("folded_name", Text, primary_key=True),  # Letter case makes no difference when one signs in.
    Column("name", Text, nullable=False),
    Column("role", String(20), nullable=False),
    Column("password_hash", Text, nullable=False),
    Column("created", DateTime, nullable=False),  # In UTC, as are all times here.
)

# Sign-ins and API tokens. Only a digest is kept, so that a copy of the database lets nobody in.
credentials = Table(
    "credentials",
    metadata,
    Column("digest", String(64), primary_key=True),
    Column("account", ForeignKey("users.folded_name", ondelete="CASCADE")),  # Null for the shared password.
    Column("created", DateTime, nullable=False),
    Column("expires", DateTime),  # Null for an API token.
)

sign_in_attempts = Table(
    "sign_in_attempts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name_digest", String(64), nullable=False),  # People type their password into the name's field.
    Column("made", DateTime, nullable=False),
)
