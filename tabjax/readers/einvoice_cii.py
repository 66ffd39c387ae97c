"""UN/CEFACT's Cross Industry Invoice: Factur-X, ZUGFeRD 2 and XRechnung, and ZUGFeRD 1 with its older names."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from tabjax.decode.stated import Adjustment, Stated, StatedItem, address, kind_of_code
from tabjax.readers.xml_tree import attribute_at, text_at, texts_at

# Header and lines have the same blocks under other names, and so has ZUGFeRD 1.
_BLOCKS = {"TradeAgreement": "Agreement", "TradeDelivery": "Delivery", "TradeSettlement": "Settlement"}
_ENDINGS = _BLOCKS | {
    "MonetarySummation": "Summation",
    "ExchangedDocument": "Document",
    "SupplyChainTradeTransaction": "Transaction",
    "ApplicablePercent": "Percent",
}
_TOTALS = {
    "amount_total_base": "TaxBasisTotalAmount",
    "amount_total": "GrandTotalAmount",
    "amount_paid": "TotalPrepaidAmount",
    "amount_rounding": "RoundingAmount",
    "amount_due": "DuePayableAmount",
}
_MEANS = "Settlement/SpecifiedTradeSettlementPaymentMeans"
_SUPPLIED = ("Delivery/ActualDeliverySupplyChainEvent/OccurrenceDateTime", "*/BillingSpecifiedPeriod/StartDateTime")


def cii_invoices(root: Element) -> list[Stated]:
    for element in root.iter():
        element.tag = next((short for ending, short in _ENDINGS.items() if element.tag.endswith(ending)), element.tag)
    trade = next(root.iterfind("Transaction"), root)
    currency = text_at(trade, "Settlement/InvoiceCurrencyCode")
    tax_totals = trade.findall("Settlement/Summation/TaxTotalAmount")  # One may be in the currency of the books.
    tax_totals.sort(key=lambda total: total.get("currencyID", currency) != currency)
    fields = {
        "invoice_id": text_at(root, "Document/ID"),
        "order_id": text_at(
            trade, *(f"Agreement/BuyerOrderReferencedDocument/{t}" for t in ("IssuerAssignedID", "ID"))
        ),
        "customer_id": text_at(trade, "Agreement/BuyerTradeParty/ID"),
        "date_issue": text_at(root, "Document/IssueDateTime"),
        "date_due": text_at(trade, "Settlement/SpecifiedTradePaymentTerms/DueDateDateTime"),
        "date_supply": text_at(trade, *_SUPPLIED),
        "terms": text_at(trade, "Settlement/SpecifiedTradePaymentTerms/Description"),
        "currency": currency,
        **{name: text_at(trade, f"Settlement/Summation/{tag}") for name, tag in _TOTALS.items()},
        "amount_total_tax": text_at(tax_totals[0], ".") if tax_totals else "",
        "iban": texts_at(trade, f"{_MEANS}/PayeePartyCreditorFinancialAccount/IBANID"),
        "account_number": texts_at(trade, f"{_MEANS}/PayeePartyCreditorFinancialAccount/ProprietaryID"),
        "bic": texts_at(trade, f"{_MEANS}/PayeeSpecifiedCreditorFinancialInstitution/BICID"),
        "bank_number": texts_at(trade, f"{_MEANS}/PayeeSpecifiedCreditorFinancialInstitution/GermanBankleitzahlID"),
        "payment_reference": text_at(trade, "Settlement/PaymentReference"),
        **_party("sender", trade.find("Agreement/SellerTradeParty")),
        **_party("recipient", trade.find("Agreement/BuyerTradeParty")),
        "phone_number": text_at(trade, "Agreement/SellerTradeParty/*/TelephoneUniversalCommunication/CompleteNumber"),
    }
    lines = filter(_is_billed, trade.findall("IncludedSupplyChainTradeLineItem"))
    invoice = Stated(
        kind=kind_of_code(text_at(root, "Document/TypeCode")),
        fields=fields,
        items=list(map(_item, lines)),
        taxes=list(map(_tax, trade.findall("Settlement/ApplicableTradeTax"))),
        adjustments=_header_adjustments(trade),
    )
    return [invoice]


def _party(role: str, party: Element | None) -> dict[str, str]:
    lines = texts_at(party, *(f"PostalTradeAddress/Line{number}" for number in ("One", "Two", "Three")))
    town = (text_at(party, f"PostalTradeAddress/{tag}") for tag in ("PostcodeCode", "CityName", "CountryID"))
    return {
        f"{role}_name": text_at(party, "Name", "SpecifiedLegalOrganization/TradingBusinessName"),
        f"{role}_address": address(lines, *town),
        f"{role}_company_id": text_at(party, "SpecifiedLegalOrganization/ID"),
        f"{role}_tax_id": text_at(party, "SpecifiedTaxRegistration/ID[@schemeID='VA']", "SpecifiedTaxRegistration/ID"),
    }


def _is_billed(line: Element) -> bool:
    """The extended profile also has lines that group others or only inform."""
    return text_at(line, "AssociatedDocumentLineDocument/LineStatusReasonCode") not in ("GROUP", "INFORMATION")


def _item(line: Element) -> StatedItem:
    adjustments = _adjustments(line)
    allowances = [adjustment.amount for adjustment in adjustments if adjustment.lowers]
    price = "Agreement/NetPriceProductTradePrice"
    parts = {
        "description": text_at(line, "SpecifiedTradeProduct/Name", "SpecifiedTradeProduct/Description"),
        "quantity": text_at(line, "Delivery/BilledQuantity"),
        "unit": attribute_at(line, "unitCode", "Delivery/BilledQuantity"),
        "unit_price": text_at(line, f"{price}/ChargeAmount"),
        "amount": text_at(line, "Settlement/Summation/LineTotalAmount"),
        "code": text_at(line, "SpecifiedTradeProduct/SellerAssignedID", "SpecifiedTradeProduct/GlobalID"),
        "tax_rate": text_at(line, "Settlement/ApplicableTradeTax/Percent"),
        "discount": allowances[0] if len(allowances) == 1 else "",
        "date": text_at(line, *_SUPPLIED),
    }
    return StatedItem(parts, text_at(line, f"{price}/BasisQuantity"), adjustments)


def _tax(tax: Element) -> dict[str, str]:
    return {
        "rate": text_at(tax, "Percent"),
        "base": text_at(tax, "BasisAmount"),
        "tax": text_at(tax, "CalculatedAmount"),
    }


def _header_adjustments(trade: Element) -> list[Adjustment]:
    """The smaller profiles give only their sums."""
    freight = texts_at(trade, "Settlement/SpecifiedLogisticsServiceCharge/AppliedAmount")
    sums = {"AllowanceTotalAmount": True, "ChargeTotalAmount": False}
    return [*_adjustments(trade), *(Adjustment(amount, lowers=False) for amount in freight)] or [
        Adjustment(text_at(trade, f"Settlement/Summation/{tag}"), lowers) for tag, lowers in sums.items()
    ]


def _adjustments(parent: Element) -> list[Adjustment]:
    return [
        Adjustment(text_at(entry, "ActualAmount"), lowers=text_at(entry, "ChargeIndicator").lower() in ("false", "0"))
        for entry in parent.findall("Settlement/SpecifiedTradeAllowanceCharge")
    ]
