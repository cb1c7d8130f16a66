"""Decrypts Web Push messages with http-ece, as a browser would. Each line is a request or its reply."""

import json
import sys

import http_ece
from cryptography.hazmat.primitives.asymmetric import ec

for line in sys.stdin:
    body, private, auth = map(bytes.fromhex, json.loads(line))
    key = ec.derive_private_key(int.from_bytes(private, "big"), ec.SECP256R1())
    try:
        plain = http_ece.decrypt(body, private_key=key, auth_secret=auth, version="aes128gcm")
        print(json.dumps(plain.decode()), flush=True)
    except http_ece.ECEException:
        print("null", flush=True)
