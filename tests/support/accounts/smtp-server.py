"""An SMTP server that prints its port, and then each mail as a line of JSON.

Each line of input is the reply to give to mail from then on, and is printed back once it holds.
"""

import asyncio
import email
import email.policy
import json
import sys

from aiosmtpd.smtp import SMTP


class Printer:
    reply = "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        mail = {
            "to": envelope.rcpt_tos,
            "from": envelope.mail_from,
            "subject": message["subject"],
            "text": message.get_content(),
            "greeting": session.host_name,
            "isTaken": self.reply.startswith("250"),
        }
        print(json.dumps(mail), flush=True)
        return self.reply


async def main():
    loop = asyncio.get_running_loop()
    server = await loop.create_server(lambda: SMTP(Printer(), hostname="mail.test"), "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    # Standard input closes with the test, even one that was killed.
    while line := await asyncio.to_thread(sys.stdin.readline):
        Printer.reply = line.strip()
        print(json.dumps({"reply": Printer.reply}), flush=True)


asyncio.run(main())
