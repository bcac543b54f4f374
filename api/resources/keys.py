"""API keys. Only their digests are kept."""

import secrets
from typing import ClassVar

from api.http import fields, meanings
from api.http.fields import Choice
from api.http.forms import Form, PageQuery
from api.http.routing import ANY_KEY, MOC, Call, Resource
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.commands import CreateKey, RevokeKey
from exchange.model.participants import Role, digest_of
from exchange.store.reading import queries

resource = Resource("Keys")


class NewKey(Form):
    role = Choice(Role, meanings.ROLE, required=True)
    participant = fields.firm("The key's firm. Give it with the role `participant`, and only then.")

    example: ClassVar = {"role": "reporter"}


class KeyQuery(PageQuery):
    participant = fields.firm("Only this firm's keys.")


def new_api_key() -> str:
    return f"ox_{secrets.token_urlsafe(32)}"


@resource.on("POST", "/keys", MOC, "Key", body=NewKey, status=201)
def create_key(call: Call) -> Json:
    """Make a key. It is shown here, and never again."""
    api_key = new_api_key()
    command = CreateKey(call.body["role"], call.body.get("participant"), digest_of(api_key))
    return call.run(command, lambda key, _: messages.key(key) | {"api_key": api_key})


@resource.on("GET", "/keys", MOC, "KeyPage", query=KeyQuery)
def list_keys(call: Call) -> Json:
    """List keys, revoked ones too."""
    return call.page(queries.keys, messages.key)


@resource.on("DELETE", "/keys/<id:id>", MOC, "Key", post="/keys/<id:id>/revoke")
def revoke_key(call: Call, id: int) -> Json:
    """Revoke a key, and close its streams."""
    return call.run(RevokeKey(id), lambda key, _: messages.key(key))


@resource.on("GET", "/me", ANY_KEY, "Key")
def get_own_key(call: Call) -> Json:
    """Read the role and firm of the key that you sent."""
    return messages.key(call.key)
