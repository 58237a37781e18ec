"""MTConnect documents."""

import re


def asset(number, pot, status="AVAILABLE", life="", serial=None, place="POT", extra="", group=0, overlap=(0, 0)):
    return (
        f'<CuttingTool toolId="1" assetId="1.{serial or number}" {extra}><CuttingToolLifeCycle>{life}'
        f"<CutterStatus><Status>{status}</Status></CutterStatus><ProgramToolGroup>{group}</ProgramToolGroup>"
        f'<Location type="{place}" negativeOverlap="{overlap[0]}" positiveOverlap="{overlap[1]}">{pot}</Location>'
        f"<ProgramToolNumber>{number}</ProgramToolNumber></CuttingToolLifeCycle></CuttingTool>"
    )


def life(value, limit, direction="UP", initial=0, kind="MINUTES"):
    return (
        f'<ToolLife type="{kind}" countDirection="{direction}" initial="{initial}" limit="{limit}">{value}</ToolLife>'
    )


def unlocated(number, **options):
    return re.sub("<Location.*</Location>", "", asset(number, 0, **options))


def document(*assets, count=None):
    return (
        '<?xml version="1.0" encoding="UTF-8"?><MTConnectAssets xmlns="urn:mtconnect.org:MTConnectAssets:2.0">'
        f'<Header assetCount="{len(assets) if count is None else count}"/>'
        f"<Assets>{''.join(assets)}</Assets></MTConnectAssets>"
    ).encode()
