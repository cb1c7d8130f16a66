"""Gives most of Schemathesis's requests a real credential, id and URL, so that they get past the guards."""

import itertools
import os
import pathlib
import re
import subprocess

import requests
import schemathesis

API = "http://127.0.0.1:8080/api/v1"
KEY = os.environ["KEY"]
BINARY = os.environ.get("BROKER_BINARY") or pathlib.Path(__file__).parents[2] / "target/debug/castbroker"
GAME = {"gameId": "quiz", "gameUrl": "https://game.test/tv"}
turns, addresses = itertools.count(), itertools.count()
schemathesis.serializer.alias(["application/sdp", "application/trickle-ice-sdpfrag"], "text/plain")


def post(path, bearer="", body=None):
    reply = requests.post(API + path, json=body, headers={"Authorization": f"Bearer {bearer}"}, timeout=30)
    assert reply.ok, f"{path}: {reply.text}"
    return reply.json()


def sign_in_operator():
    email = "boss@example.test"
    post("/auth/request-code", body={"email": email, "purpose": "portal"})
    mail = next(pathlib.Path(os.environ["CASTBROKER_DATA_DIR"], "mail").glob("*.eml")).read_text()
    return post("/auth/verify", body={"email": email, "code": re.search(r"^ +(\d{6})$", mail, re.M)[1]})


def link_token():
    ask = {"gameUserId": "linked", "redirectUrl": GAME["gameUrl"]}
    return post("/auth/account-link-token", KEY, ask)["linkToken"]


operator, user = sign_in_operator(), post("/auth/anonymous")
post("/auth/link-request/confirm", user["sessionToken"], {"token": link_token()})
post("/notifications/register", user["sessionToken"], {"deviceToken": "t", "platform": "android"})
NOTICE = {"recipient": {"gameUserId": "linked"}, "notification": {"type": "t", "title": "t", "body": "b"}}
notice_id = post("/notifications/send", KEY, NOTICE)["id"]


def fresh_token(who):
    return post("/auth/refresh", body={"refreshToken": who["refreshToken"]})["sessionToken"]


def new_game():
    id = f"doomed{next(addresses)}"
    words = ["keys", "create", "--game", id, "--origin", f"https://{id}.test"]
    subprocess.run([BINARY, *words], check=True, capture_output=True)
    return id


def real_values(method, path):
    """The bearer, and what to put in place of each path parameter or body field that the request has."""
    if path.startswith("/cast/"):
        session = post("/cast/session", KEY, GAME)
        id = session["sessionId"]
        player = post(f"/cast/session/{id}/players", KEY)["playerId"]
        if path.endswith("/events"):
            # A live session's events never end.
            requests.delete(f"{API}/cast/session/{id}", headers={"Authorization": f"Bearer {KEY}"}, timeout=30)
        values = {"id": id, "sessionId": id, "player": player, "playerId": player, "code": session["joinCode"]}
        return KEY, {**GAME, **values, "render": "local"}
    if path.startswith("/stream/"):
        stream = post("/stream/session", KEY, {"renderer": "native"})
        ticket = stream["whipUrl" if "/whip" in path else "whepUrl"].split("ticket=")[1]
        return ticket if re.search("/wh[ei]p", path) else KEY, {"id": stream["sessionId"], "renderer": "native"}
    if (method, path) == ("DELETE", "/portal/games/{gameId}"):
        return fresh_token(operator), {"gameId": new_game()}
    if path.startswith("/portal/"):
        # A game of its own, as these routes take away origins and keys.
        return fresh_token(operator), {"gameId": "spare", "origin": "https://spare.test"}
    values = {"id": notice_id, "recipient": NOTICE["recipient"], "redirectUrl": GAME["gameUrl"]}
    values["email"] = f"player{next(addresses)}@example.test"
    if "link" in path and method == "POST":
        values["token"] = link_token()
    if re.search("webhooks|token$|send|status", path):
        return KEY, values
    # The rest would end the user, or their link.
    return ("" if method == "DELETE" or "logout" in path else fresh_token(user)), values


@schemathesis.hook
def before_call(context, case, kwargs):
    if not case.path.startswith("/api/v1") or next(turns) % 4 == 0:
        return
    bearer, values = real_values(case.method.upper(), case.path.removeprefix("/api/v1"))
    case.headers = {**(case.headers or {}), "Authorization": f"Bearer {bearer}"}
    for fields in (case.path_parameters, case.body):
        if isinstance(fields, dict):
            fields.update({name: value for name, value in values.items() if name in fields})
