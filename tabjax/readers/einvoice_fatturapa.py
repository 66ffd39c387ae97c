"""Italy's FatturaPA, ordinary and simplified. One file may hold several invoices between the same parties."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from tabjax.decode.stated import Adjustment, Stated, StatedItem, address
from tabjax.readers.xml_tree import text_at, texts_at

_CREDIT_NOTES = ("TD04", "TD08")
_PAYMENT = "DatiPagamento/DettaglioPagamento"


def fatturapa_invoices(root: Element) -> list[Stated]:
    parties = {
        **_party("sender", root.find("FatturaElettronicaHeader/CedentePrestatore")),
        **_party("recipient", root.find("FatturaElettronicaHeader/CessionarioCommittente")),
        "phone_number": text_at(root, "FatturaElettronicaHeader/CedentePrestatore/Contatti/Telefono"),
    }
    return [_invoice(body, parties) for body in root.findall("FatturaElettronicaBody")]


def _party(role: str, party: Element | None) -> dict[str, str]:
    """The simplified form has the same elements at other depths. A tax representative has them too."""
    places = ("", "DatiAnagrafici/", "DatiAnagrafici/Anagrafica/", "IdentificativiFiscali/", "AltriDatiIdentificativi/")

    def text(path: str) -> str:
        return text_at(party, *(place + path for place in places))

    street = f"{text('Sede/Indirizzo')} {text('Sede/NumeroCivico')}"
    return {
        f"{role}_name": text("Denominazione") or f"{text('Nome')} {text('Cognome')}".strip(),
        f"{role}_address": address([street], text("Sede/CAP"), text("Sede/Comune"), text("Sede/Nazione")),
        f"{role}_company_id": text("CodiceFiscale"),
        f"{role}_tax_id": text("IdFiscaleIVA/IdPaese") + text("IdFiscaleIVA/IdCodice"),
    }


def _invoice(body: Element, parties: dict[str, str]) -> Stated:
    general = next(body.iterfind("DatiGenerali/DatiGeneraliDocumento"), body)
    fields = {
        "invoice_id": text_at(general, "Numero"),
        "order_id": text_at(body, "DatiGenerali/DatiOrdineAcquisto/IdDocumento"),
        "date_issue": text_at(general, "Data"),
        "date_due": text_at(body, f"{_PAYMENT}/DataScadenzaPagamento"),
        "date_supply": text_at(body, "DatiGenerali/DatiDDT/DataDDT", "DatiGenerali/DatiTrasporto/DataOraConsegna"),
        "currency": text_at(general, "Divisa"),
        "amount_total": text_at(general, "ImportoTotaleDocumento"),
        "amount_rounding": text_at(general, "Arrotondamento"),
        "iban": texts_at(body, f"{_PAYMENT}/IBAN"),
        "bic": texts_at(body, f"{_PAYMENT}/BIC"),
        "payment_reference": text_at(body, f"{_PAYMENT}/CodicePagamento"),
        **parties,
    }
    summaries = body.findall("DatiBeniServizi/DatiRiepilogo")
    tags = {"rate": "AliquotaIVA", "base": "ImponibileImporto", "tax": "Imposta"}
    taxes = [{key: text_at(summary, tag) for key, tag in tags.items()} for summary in summaries]
    bases, charged = [tax["base"] for tax in taxes], [tax["tax"] for tax in taxes]
    simple = [_simple_item(line) for line in body.findall("DatiBeniServizi") if line.find("Importo") is not None]
    sums = {  # The format has no totals of base and tax, and need not have a total at all.
        "amount_total_base": bases,
        "amount_total_tax": charged,
        "amount_total": [*bases, *charged, *(item.parts["amount"] for item in simple)],
        "amount_due": texts_at(body, f"{_PAYMENT}/ImportoPagamento"),
    }
    added = texts_at(body, "*/*/DatiCassaPrevidenziale/ImportoContributoCassa", "*/DatiRiepilogo/Arrotondamento")
    return Stated(
        kind="credit_note" if text_at(general, "TipoDocumento") in _CREDIT_NOTES else "invoice",
        fields=fields,
        items=simple or list(map(_item, body.findall("DatiBeniServizi/DettaglioLinee"))),
        taxes=taxes,
        adjustments=[Adjustment(amount, lowers=False) for amount in added],
        sums=sums,
        # Issuers differ on which of these the total includes. With split payment, the buyer withholds the VAT.
        after_tax=[
            *_adjustments(general, "Importo"),
            *(Adjustment(amount, lowers=False) for amount in texts_at(general, "DatiBollo/ImportoBollo")),
            *(Adjustment(amount, lowers=True) for amount in texts_at(general, "DatiRitenuta/ImportoRitenuta")),
            *(Adjustment(text_at(s, "Imposta"), lowers=True) for s in summaries if text_at(s, "EsigibilitaIVA") == "S"),
        ],
    )


def _item(line: Element) -> StatedItem:
    parts = {
        "description": text_at(line, "Descrizione"),
        "quantity": text_at(line, "Quantita"),
        "unit": text_at(line, "UnitaMisura"),
        "unit_price": text_at(line, "PrezzoUnitario"),
        "amount": text_at(line, "PrezzoTotale"),
        "code": text_at(line, "CodiceArticolo/CodiceValore"),
        "tax_rate": text_at(line, "AliquotaIVA"),
        "date": text_at(line, "DataInizioPeriodo"),
    }
    changes = _adjustments(line, "Importo", "Percentuale")
    if len(changes) == 1 and changes[0].lowers:
        parts["discount"] = changes[0].amount
    return StatedItem(parts, price_adjustments=changes)


def _simple_item(line: Element) -> StatedItem:
    """Its amount includes the tax."""
    tags = {"description": "Descrizione", "amount": "Importo", "tax_rate": "DatiIVA/Aliquota"}
    return StatedItem({key: text_at(line, tag) for key, tag in tags.items()})


def _adjustments(parent: Element, *tags: str) -> list[Adjustment]:
    return [
        Adjustment(text_at(entry, *tags), text_at(entry, "Tipo") == "SC", percent=not text_at(entry, "Importo"))
        for entry in parent.findall("ScontoMaggiorazione")
    ]
