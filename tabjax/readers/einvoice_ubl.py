"""OASIS UBL 2, as EN 16931 binds it: Peppol BIS, XRechnung and the like. Comments give the standard's terms."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from tabjax.decode.stated import Adjustment, Stated, StatedItem, address, kind_of_code
from tabjax.readers.xml_tree import attribute_at, text_at, texts_at

_QUANTITIES = ("InvoicedQuantity", "CreditedQuantity", "DebitedQuantity")
_TOTALS = {
    "amount_total_base": "TaxExclusiveAmount",  # BT-109
    "amount_total": "TaxInclusiveAmount",  # BT-112
    "amount_paid": "PrepaidAmount",  # BT-113
    "amount_rounding": "PayableRoundingAmount",  # BT-114
    "amount_due": "PayableAmount",  # BT-115
}


def ubl_invoices(root: Element) -> list[Stated]:
    currency = text_at(root, "DocumentCurrencyCode") or attribute_at(root, "currencyID", "*/PayableAmount")
    # A second TaxTotal gives the tax in the currency of the seller's books (BT-111).
    taxes = [tax for tax in root.findall("TaxTotal") if attribute_at(tax, "currencyID", "TaxAmount") in (currency, "")]
    accounts = texts_at(root, "PaymentMeans/PayeeFinancialAccount/ID")  # BT-84 may be any kind of account number.
    ibans = [account for account in accounts if re.match(r"(?i)[A-Z]{2} ?\d\d[\w ]{11}", account)]
    branch = "PaymentMeans/PayeeFinancialAccount/FinancialInstitutionBranch"
    banks = texts_at(root, f"{branch}/ID", f"{branch}/FinancialInstitution/ID")
    fields = {
        "invoice_id": text_at(root, "ID"),
        "order_id": text_at(root, "OrderReference/ID"),
        "customer_id": text_at(
            root,
            "AccountingCustomerParty/SupplierAssignedAccountID",
            "AccountingCustomerParty/Party/PartyIdentification/ID",
        ),
        "date_issue": text_at(root, "IssueDate"),
        "date_due": text_at(root, "DueDate", "PaymentMeans/PaymentDueDate", "PaymentTerms/PaymentDueDate"),
        "date_supply": text_at(root, "Delivery/ActualDeliveryDate", "InvoicePeriod/StartDate", "TaxPointDate"),
        "terms": text_at(root, "PaymentTerms/Note"),
        "currency": currency,
        **{
            name: text_at(root, f"LegalMonetaryTotal/{tag}", f"RequestedMonetaryTotal/{tag}")
            for name, tag in _TOTALS.items()
        },
        "iban": ibans,
        "account_number": [account for account in accounts if account not in ibans],
        "bic": [bank for bank in banks if bank[:4].isalpha()],
        "bank_number": [bank for bank in banks if not bank[:4].isalpha()],
        "payment_reference": text_at(root, "PaymentMeans/PaymentID"),
        **_party("sender", root.find("AccountingSupplierParty/Party")),
        **_party("recipient", root.find("AccountingCustomerParty/Party")),
        "phone_number": text_at(root, "AccountingSupplierParty/Party/Contact/Telephone"),
    }
    code = text_at(root, "InvoiceTypeCode")
    invoice = Stated(
        kind="credit_note" if root.tag.endswith("CreditNote") else kind_of_code(code),
        fields=fields,
        items=[_item(line) for line in root if line.tag in ("InvoiceLine", "CreditNoteLine", "DebitNoteLine")],
        taxes=[_tax(subtotal) for tax in taxes for subtotal in tax.findall("TaxSubtotal")],
        adjustments=_adjustments(root),
        sums={"amount_total_tax": [text_at(tax, "TaxAmount") for tax in taxes]},
    )
    return [invoice]


def _party(role: str, party: Element | None) -> dict[str, str]:
    place = None if party is None else party.find("PostalAddress")
    lines = [" ".join(texts_at(place, "StreetName", "BuildingNumber"))]
    lines += texts_at(place, "AdditionalStreetName", "AddressLine/Line")
    schemes = [] if party is None else party.findall("PartyTaxScheme")
    schemes.sort(key=lambda scheme: text_at(scheme, "TaxScheme/ID").upper() != "VAT")  # BT-31 before BT-32.
    return {
        f"{role}_name": text_at(party, "PartyLegalEntity/RegistrationName", "PartyName/Name"),
        f"{role}_address": address(lines, *(text_at(place, tag) for tag in ("PostalZone", "CityName", "Country/*"))),
        f"{role}_company_id": text_at(party, "PartyLegalEntity/CompanyID"),
        f"{role}_tax_id": next(filter(None, (text_at(scheme, "CompanyID") for scheme in schemes)), ""),
    }


def _item(line: Element) -> StatedItem:
    adjustments = _adjustments(line)
    allowances = [adjustment.amount for adjustment in adjustments if adjustment.lowers]
    parts = {
        "description": text_at(line, "Item/Name", "Item/Description", "Note"),
        "quantity": text_at(line, *_QUANTITIES),
        "unit": attribute_at(line, "unitCode", *_QUANTITIES),
        "unit_price": text_at(line, "Price/PriceAmount"),
        "amount": text_at(line, "LineExtensionAmount"),
        "code": text_at(line, "Item/SellersItemIdentification/ID", "Item/StandardItemIdentification/ID"),
        "tax_rate": text_at(line, "Item/ClassifiedTaxCategory/Percent", "TaxTotal/TaxSubtotal/TaxCategory/Percent"),
        "discount": allowances[0] if len(allowances) == 1 else "",
        "date": text_at(line, "InvoicePeriod/StartDate", "Delivery/ActualDeliveryDate"),
    }
    return StatedItem(parts, text_at(line, "Price/BaseQuantity"), adjustments)


def _tax(subtotal: Element) -> dict[str, str]:
    rate = text_at(subtotal, "TaxCategory/Percent", "Percent")
    return {"rate": rate, "base": text_at(subtotal, "TaxableAmount"), "tax": text_at(subtotal, "TaxAmount")}


def _adjustments(parent: Element) -> list[Adjustment]:
    return [
        Adjustment(text_at(entry, "Amount"), lowers=text_at(entry, "ChargeIndicator").lower() in ("false", "0"))
        for entry in parent.findall("AllowanceCharge")
    ]
