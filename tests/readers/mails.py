"""Small mails and archives for tests."""

import io
import struct
import warnings
import zipfile
from email.message import EmailMessage

_END, _FREE, _FAT_SECTOR = 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive, warnings.catch_warnings(action="ignore"):
        for name, data in entries:
            archive.writestr(name, data)
    return buffer.getvalue()


def mail(attachments=(), inline=()):
    message = EmailMessage()
    message["From"], message["To"], message["Subject"] = "a@example.com", "b@example.com", "Invoice"
    message.set_content("See attached.\nFrom now on we bill monthly.")
    for name, data in inline:
        message.add_related(data, "image", "png", filename=name, cid=f"<{name}>", disposition="inline")
    for name, data in attachments:
        if isinstance(data, EmailMessage):
            message.add_attachment(data, filename=name)
        else:
            message.add_attachment(data, "application", "octet-stream", filename=name)
    return message


def outlook(attachments):
    """The streams of a .msg. An attachment that is a list is a forwarded mail."""
    tree = {"__substg1.0_0037001F": "Invoice".encode("utf-16-le")}
    for index, (name, data) in enumerate(attachments):
        content = {"__substg1.0_3701000D": outlook(data)} if isinstance(data, list) else {"__substg1.0_37010102": data}
        tree[f"__attach_version1.0_#{index:08X}"] = {"__substg1.0_3707001F": name.encode("utf-16-le"), **content}
    return tree


def compound_file(tree):
    """Nested dictionaries as an OLE file, after [MS-CFB]. Streams must be under 4,096 bytes."""
    entries, small, small_chains = [], bytearray(), []

    def chained(chains, count):
        start = len(chains)
        chains += [*range(start + 1, start + count), _END]
        return start

    def add(name, content, kind):
        entries.append(entry := {"name": name, "kind": kind, "right": _FREE, "child": _FREE, "start": 0, "size": 0})
        if kind == 2:
            entry.update(start=chained(small_chains, -(-len(content) // 64)), size=len(content))
            small.extend(content + bytes(-len(content) % 64))
        holder, link = entry, "child"
        for key in () if kind == 2 else sorted(content, key=lambda key: (len(key), key.upper())):
            holder[link] = len(entries)
            holder, link = add(key, content[key], 1 if isinstance(content[key], dict) else 2), "right"
        return entry

    def stored(data, filler=b"\0"):
        body.extend(data + filler * (-len(data) % 512))
        return chained(chains, -(-len(data) // 512))

    def table(numbers):
        return struct.pack(f"<{len(numbers)}I", *numbers)

    def packed(entry):
        name = f"{entry['name']}\0".encode("utf-16-le")
        links = _FREE, entry["right"], entry["child"]
        return struct.pack("<64sHBB3I36xIQ", name, len(name), entry["kind"], 1, *links, entry["start"], entry["size"])

    root, body, chains = add("Root Entry", tree, 5), bytearray(), [_FAT_SECTOR]
    root.update(start=stored(bytes(small)), size=len(small))
    small_table, directory = stored(table(small_chains), b"\xff"), stored(b"".join(map(packed, entries)))
    counts = 1, directory, 0, 4096, small_table, -(-len(small_chains) // 128), _END, 0, 0
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x9I", 0x3E, 3, 0xFFFE, 9, 6, *counts)
    return header.ljust(512, b"\xff") + table(chains).ljust(512, b"\xff") + bytes(body)
