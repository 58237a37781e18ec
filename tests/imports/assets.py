"""MTConnect documents."""


def asset(number, pot, status="AVAILABLE", life="", serial=None, place="POT", extra=""):
    return (
        f'<CuttingTool toolId="1" assetId="1.{serial or number}" {extra}><CuttingToolLifeCycle>{life}'
        f'<CutterStatus><Status>{status}</Status></CutterStatus><Location type="{place}">{pot}</Location>'
        f"<ProgramToolNumber>{number}</ProgramToolNumber></CuttingToolLifeCycle></CuttingTool>"
    )


def life(value, limit, direction="UP", initial=0, kind="MINUTES"):
    return (
        f'<ToolLife type="{kind}" countDirection="{direction}" initial="{initial}" limit="{limit}">{value}</ToolLife>'
    )


def document(*assets):
    return (
        '<?xml version="1.0" encoding="UTF-8"?><MTConnectAssets xmlns="urn:mtconnect.org:MTConnectAssets:2.0">'
        f"<Header/><Assets>{''.join(assets)}</Assets></MTConnectAssets>"
    ).encode()
