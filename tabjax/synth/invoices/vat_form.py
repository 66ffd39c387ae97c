"""China's national VAT invoice, whose form and words are fixed by law."""

from __future__ import annotations

from decimal import Decimal

from tabjax.page import UNKNOWN
from tabjax.synth.canvas import Canvas
from tabjax.synth.invoices.boxes import Box, aligned, line, paragraph, picture, rectangle, rule, stack
from tabjax.synth.invoices.formats import filled
from tabjax.synth.invoices.grid import AMBIGUOUS, Cell, Grid
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Text, plain, string, valued

_TITLES = (
    "电子发票（普通发票）",
    "电子发票（增值税专用发票）",
    "增值税电子普通发票",
    "增值税专用发票",
    "增值税普通发票",
)
_CATEGORIES = (
    "信息技术服务",
    "餐饮服务",
    "住宿服务",
    "运输服务",
    "日用杂品",
    "计算机配套产品",
    "现代服务",
    "金属制品",
    "文具",
)
_COLUMNS = (  # Label, role and share of the width.
    ("项目名称", "description", 0.27), ("规格型号", "other", 0.11), ("单位", "unit", 0.07), ("数量", "quantity", 0.09),
    ("单价", "unit_price", 0.13), ("金额", "amount", 0.13), ("税率", "tax_rate", 0.08), ("税额", "tax_amount", 0.12),
)  # fmt: skip
_NUMERALS = "零壹贰叁肆伍陆柒捌玖"
_WIDTH, _MARGIN, _SIDE = 560.0, 18.0, 18.0


def in_capitals(amount: Decimal) -> str:
    """An amount below 100 million in the numerals that cannot be altered."""
    yuan, fen = divmod(int(abs(amount) * 100), 100)
    text, skipped = "", False
    for place, digit in reversed(list(enumerate(map(int, reversed(str(yuan)))))):
        if digit:
            text += "零" * skipped + _NUMERALS[digit] + ("", "拾", "佰", "仟")[place % 4]
        skipped = not digit
        text += "万" * (place == 4)
    coins = "".join(_NUMERALS[digit] + name for digit, name in zip(divmod(fen, 10), "角分", strict=True) if digit)
    return (text or "零") + "圆" + (coins or "整")


class VatForm:
    """Stands in for Pages."""

    kinds = ("invoice",)

    def __init__(self, style: Style) -> None:
        self.style, self.invoice, self.bill = style, style.invoice, style.invoice.bill
        self._pen = style.pen._replace(size=style.rng.uniform(7.5, 9), leading=1.5)
        self._digital, self._sign = style.chance(0.6), style.rng.choice("¥¥￥")
        self._truth: list[dict[str, str | None]] = []
        buyer, seller = style.rng.choice((("购买方信息", "销售方信息"), ("购买方", "销售方"), ("购方", "销方")))
        if self._digital:  # The parties stand side by side; on the older form the seller is at the foot.
            top = self._side_by_side(self._party("recipient", buyer, 0.5), self._party("sender", seller, 0.5))
            bottom = self._panel("备注", line(self.invoice.value("code"), self._pen), 1)
        else:
            cipher = stack([line(plain(filled(style.rng, "##<>+##/#<##>-###+#/##<#")), self._pen) for _ in range(4)])
            top = self._side_by_side(self._party("recipient", buyer, 0.6), self._panel("密码区", cipher, 0.4))
            bottom = self._side_by_side(self._party("sender", seller, 0.6), self._panel("备注", Box(), 0.4))
        clerks = ("开票人",) if self._digital else ("收款人", "复核", "开票人")
        signed = line(self.invoice.fill("            ".join(f"{clerk}： {{person}}" for clerk in clerks)), self._pen)
        self._form = stack([self._head(), top, self._items(), self._total(), bottom, Box(0, 6), signed])

    def _head(self) -> Box:
        style, invoice = self.style, self.invoice
        title = style.rng.choice(_TITLES[:3] if self._digital else _TITLES[2:])
        date = f"{invoice.issued.year}年{invoice.issued.month:02}月{invoice.issued.day:02}日"
        texts = [plain("发票号码： ") + invoice.value("invoice_id"), plain("开票日期： ") + valued(date, "date_issue")]
        if not self._digital:
            code, check = filled(style.rng, "0###########"), filled(style.rng, "##### ##### ##### #####")
            texts = [plain(f"发票代码： {code}"), *texts, plain(f"校验码： {check}")]
        info = stack([line(text, self._pen) for text in texts]).tagged(**style.region("invoice_info"))
        head = Box(_WIDTH, 62).add(0, 0, picture(48, 48)).add(_WIDTH - info.width, 4, info)
        return head.add(0, 8, aligned(line(plain(title), self._pen._replace(size=15)), _WIDTH * 0.92, "centre"))

    def _panel(self, heading: str, body: Box, share: float) -> Box:
        """`body` in a frame, with its heading written downwards beside it."""
        side = stack([line(plain(letter), self._pen._replace(leading=1.15)) for letter in heading])
        height = max(body.height + 8, 58)
        panel = Box().add(0, 0, rectangle(_WIDTH * share, height, stroke=self.style.ink)).add(_SIDE, 0, rule(0, height))
        return panel.add(5, (height - side.height) / 2, side).add(_SIDE + 5, 4, body)

    def _side_by_side(self, left: Box, right: Box) -> Box:
        return Box().add(0, 0, left).add(left.width, 0, right)

    def _party(self, role: str, heading: str, share: float) -> Box:
        invoice, party = self.invoice, getattr(self.invoice, role)
        tax_label = self.style.rng.choice(("统一社会信用代码/纳税人识别号", "纳税人识别号"))
        texts = [
            plain("名称： ") + invoice.value(f"{role}_name"),
            plain(f"{tax_label}： ") + invoice.value(f"{role}_tax_id"),
        ]
        if not self._digital:
            texts.append(plain("地址、电话： ") + invoice.value(f"{role}_address") + plain(f" {party.phone}"))
            texts.append(plain(f"开户行及账号： {party.bank} {filled(self.style.rng, '#' * 16)}"))
        body = stack([paragraph(text, self._pen, _WIDTH * share - _SIDE - 8) for text in texts])
        return self._panel(
            heading, body.tagged(**self.style.region("supplier" if role == "sender" else "receiver")), share
        )

    def _items(self) -> Box:
        style, invoice, grid = self.style, self.invoice, Grid(self.style)
        grid.widths, grid.padding, grid.row_padding = [share * _WIDTH for *_, share in _COLUMNS], 2, 0
        grid.rules, grid.upright_rules = "none", not self._digital

        def row(index: int, texts: list[Text], **tags: int) -> Box:
            cells = [
                Cell(
                    place,
                    [(text, self._pen)],
                    "right" if place > 2 else "left",
                    tags={"item_role": role} if "item" in tags else {},
                )
                for place, (text, (_, role, _)) in enumerate(zip(texts, _COLUMNS, strict=True))
                if string(text)
            ]
            return grid.row(index, cells).tagged(**tags)

        rows = [row(0, [plain(label) for label, *_ in _COLUMNS], header=1)]
        for number, item in enumerate(self.bill.items):
            name = f"*{style.rng.choice(_CATEGORIES)}*{invoice.words.pick(style.rng.choice(('goods', 'services')))}"
            quantity, price, amount = f"{item.quantity:f}", f"{item.unit_price:f}", f"{item.net:f}"
            model = filled(style.rng, style.rng.choice(("", "", "??-###", "###?")))
            texts = name, model, invoice.words.usual("units"), quantity, price, amount, f"{item.rate}%", f"{item.tax:f}"
            rows.append(row(number + 1, list(map(plain, texts)), item=number))
            self._truth.append({"description": name, "quantity": quantity, "unit_price": price, "amount": amount})
        base = valued(f"{self._sign}{self.bill.base:f}", "amount_total_base")
        tax = valued(f"{self._sign}{self.bill.tax:f}", "amount_total_tax")
        sums = row(0, [plain("合      计"), [], [], [], [], base, [], tax]).overridden(**AMBIGUOUS, line_items=UNKNOWN)
        table = stack(rows).tagged(**style.table(), line_items=1)
        body = stack([table, *(grid.row(0, []) for _ in range(7 - len(rows))), sums.tagged(**style.region("total"))])
        return body.add(0, 0, rectangle(_WIDTH, body.height, stroke=style.ink))

    def _total(self) -> Box:
        figures = plain("（小写） ") + valued(f"{self._sign}{self.bill.total:f}", "amount_total")
        box = Box().add(0, 0, rectangle(_WIDTH, 22, stroke=self.style.ink)).add(_WIDTH * 0.27, 0, rule(0, 22))
        for share, text in (
            (0.06, plain("价税合计（大写）")),
            (0.3, plain(in_capitals(self.bill.total))),
            (0.7, figures),
        ):
            box.add(_WIDTH * share, 4, line(text, self._pen))
        return box.tagged(**self.style.region("total"))

    def truth(self) -> list[dict[str, str | None]]:
        return self._truth

    def draw(self, canvas: Canvas) -> None:
        canvas.new_page(_WIDTH + 2 * _MARGIN, max(self._form.height + 50, self.style.rng.choice((397, 397, 842))))
        self._form.draw(canvas, _MARGIN, 22, {"region_kind": "other", "region": 999})
