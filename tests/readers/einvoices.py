"""One invoice in each syntax: 2 × 50.00 less 10.00, and 30.00; an allowance of 20.00; 19% tax; 19.00 paid."""

IBAN = "DE89370400440532013000"


def xml(root, namespace, content):
    """A dictionary's keys are tags, with any attributes. A list repeats its tag, and / nests."""

    def element(key, value):
        if isinstance(value, list):
            return "".join(element(key, entry) for entry in value)
        opening, _, rest = key.partition("/")
        children = {rest: value} if rest else value
        inner = "".join(element(*item) for item in children.items()) if isinstance(children, dict) else children
        return f"<n:{opening}>{inner}</n:{opening.split()[0]}>"

    body = "".join(element(*item) for item in content.items())
    return f'<?xml version="1.0"?>\n<!-- <Note> -->\n<n:{root} xmlns:n="{namespace}">{body}</n:{root}>'.encode()


def ubl(root="Invoice", number="RE-1001", total="119.00", iban=IBAN):
    quantity = f'{"Invoiced" if root == "Invoice" else "Credited"}Quantity unitCode="H87"'
    seller = {
        "PostalAddress": {"StreetName": "Weg 1", "CityName": "Köln", "PostalZone": "50667"},
        "PartyTaxScheme": [{"CompanyID": "1/2/3", "TaxScheme/ID": "FC"}, {"CompanyID": "DE1", "TaxScheme/ID": "VAT"}],
        "PartyLegalEntity/RegistrationName": "Müller &amp; Sohn",
    }
    tax = {"TaxableAmount": "100.00", "TaxAmount": "19.00", "TaxCategory/Percent": "19"}
    totals = {"TaxExclusiveAmount": "100.00", "TaxInclusiveAmount": total, "PrepaidAmount": "19.00"}
    chair = {quantity: "2", "LineExtensionAmount": "90.00", "Item/Name": "Stuhl", "Price/PriceAmount": "50"}
    nails = {quantity: "300", "LineExtensionAmount": "30.00", "Item/Name": "Nagel"}
    content = {
        "ID": number,
        "IssueDate": "2026-03-04",
        "DocumentCurrencyCode": "EUR",
        "AccountingSupplierParty/Party": seller,
        "AccountingCustomerParty/Party/PartyName/Name": "Anna Rossi",
        "PaymentMeans": {"PaymentDueDate": "2026-04-03+02:00", "PayeeFinancialAccount/ID": iban},
        "AllowanceCharge": {"ChargeIndicator": "false", "Amount": "20.00"},
        "TaxTotal": [
            {'TaxAmount currencyID="SEK"': "200"},
            {'TaxAmount currencyID="EUR"': "19.00", "TaxSubtotal": tax},
        ],
        "LegalMonetaryTotal": totals | {"PayableAmount": "100.00"},
        f"{root}Line": [
            chair | {"AllowanceCharge": {"ChargeIndicator": "false", "Amount": "10.00"}},
            nails | {"Price": {"PriceAmount": "10", "BaseQuantity": "100"}},
        ],
    }
    return xml(root, f"urn:oasis:names:specification:ubl:schema:xsd:{root}-2", content)


def cii(version=2, code="380", with_items=True):
    header, line = (
        ("ApplicableHeader", "SpecifiedLine") if version == 2 else ("ApplicableSupplyChain", "SpecifiedSupplyChain")
    )

    def sums(level):
        return f"SpecifiedTradeSettlement{level * (version == 2)}MonetarySummation"

    def item(name, count, price, amount, **settlement):
        return {
            "SpecifiedTradeProduct/Name": name,
            f"{line}TradeAgreement/NetPriceProductTradePrice": price,
            f'{line}TradeDelivery/BilledQuantity unitCode="H87"': count,
            f"{line}TradeSettlement": settlement | {f"{sums('Line')}/LineTotalAmount": amount},
        }

    def allowance(amount):
        return {"SpecifiedTradeAllowanceCharge": {"ChargeIndicator/Indicator": "false", "ActualAmount": amount}}

    seller = {
        "Name": "Müller &amp; Sohn",
        "PostalTradeAddress": {"PostcodeCode": "50667", "LineOne": "Weg 1", "CityName": "Köln"},
        "SpecifiedTaxRegistration": [{'ID schemeID="FC"': "1/2/3"}, {'ID schemeID="VA"': "DE1"}],
    }
    rate = "RateApplicablePercent" if version == 2 else "ApplicablePercent"
    settlement = {
        "InvoiceCurrencyCode": "EUR",
        "SpecifiedTradeSettlementPaymentMeans/PayeePartyCreditorFinancialAccount/IBANID": IBAN,
        "ApplicableTradeTax": {"CalculatedAmount": "19.00", "BasisAmount": "100.00", rate: "19"},
        **allowance("20.00"),
        "SpecifiedTradePaymentTerms/DueDateDateTime/DateTimeString": "20260403",
        sums("Header"): {
            "TaxBasisTotalAmount": "100.00",
            'TaxTotalAmount currencyID="SEK"': "200",
            'TaxTotalAmount currencyID="EUR"': "19.00",
            "GrandTotalAmount": "119.00",
            "TotalPrepaidAmount": "19.00",
            "DuePayableAmount": "100.00",
        },
    }
    group = item("Möbel", "1", {}, "120.00") | {"AssociatedDocumentLineDocument/LineStatusReasonCode": "GROUP"}
    items = [
        group if version == 2 else {"AssociatedDocumentLineDocument/IncludedNote/Content": "Möbel"},
        item("Stuhl", "2", {"ChargeAmount": "50"}, "90.00", **allowance("10.00")),
        item("Nagel", "300", {"ChargeAmount": "10", "BasisQuantity": "100"}, "30.00"),
    ]
    trade = {
        "IncludedSupplyChainTradeLineItem": items * with_items,
        f"{header}TradeAgreement": {"SellerTradeParty": seller, "BuyerTradeParty/Name": "Anna Rossi"},
        f"{header}TradeSettlement": settlement,
    }
    document = {"ID": "RE-1001", "TypeCode": code, "IssueDateTime/DateTimeString": "20260304"}
    if version == 2:
        return xml("CrossIndustryInvoice", "cii", {"ExchangedDocument": document, "SupplyChainTradeTransaction": trade})
    content = {"HeaderExchangedDocument": document, "SpecifiedSupplyChainTradeTransaction": trade}
    return xml("CrossIndustryDocument", "ferd", content)


def fatturapa(code="TD01", numbers=("RE-1001",), **general):
    seller = {
        "DatiAnagrafici": {
            "IdFiscaleIVA": {"IdPaese": "DE", "IdCodice": "1"},
            "Anagrafica/Denominazione": "Müller &amp; Sohn",
        },
        "Sede": {"Indirizzo": "Weg", "NumeroCivico": "1", "CAP": "50667", "Comune": "Köln"},
    }
    buyer = {"DatiAnagrafici/Anagrafica": {"Nome": "Anna", "Cognome": "Rossi"}}
    chair = {"Descrizione": "Stuhl", "Quantita": "2", "PrezzoUnitario": "50", "PrezzoTotale": "90.00"}
    lines = [
        chair | {"ScontoMaggiorazione": {"Tipo": "SC", "Percentuale": "10"}},
        {"Descrizione": "Nagel", "Quantita": "300", "PrezzoUnitario": "0.10", "PrezzoTotale": "30.00"},
        {"Descrizione": "Sconto", "PrezzoUnitario": "-20.00", "PrezzoTotale": "-20.00"},
    ]
    summary = {"AliquotaIVA": "19", "ImponibileImporto": "100.00", "Imposta": "19.00"}
    payment = {"DataScadenzaPagamento": "2026-04-03", "ImportoPagamento": "100.00", "IBAN": IBAN}
    general |= {"TipoDocumento": code, "Divisa": "EUR", "Data": "2026-03-04"}
    bodies = [
        {
            "DatiGenerali/DatiGeneraliDocumento": general | {"Numero": number},
            "DatiBeniServizi": {"DettaglioLinee": lines, "DatiRiepilogo": summary},
            "DatiPagamento/DettaglioPagamento": payment,
        }
        for number in numbers
    ]
    header = {"CedentePrestatore": seller, "CessionarioCommittente": buyer}
    return xml("FatturaElettronica", "it", {"FatturaElettronicaHeader": header, "FatturaElettronicaBody": bodies})
