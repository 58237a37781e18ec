from django.urls import path

from planning.setup.api import calendar as calendar_api
from planning.setup.api import catalogue
from planning.setup.api.catalogue import ToolTwins
from planning.setup.api.cells import MachineList, OneCell, OneMachine
from planning.setup.api.instructions import OneSetupFile, SetupSheets
from planning.setup.api.people import Members, OneMember, OneSiteAdministrator, OneToken, Tokens
from planning.setup.pages import calendar, cell, equipment, items, people, twins
from planning.setup.pages.instructions import instructions, setup_file, setup_file_delete, setup_picture

pages = [
    path("setup/people/", people.people, name="people"),
    path("setup/people/<int:pk>/", people.person, name="person"),
    path("setup/people/<int:pk>/remove/", people.person_remove, name="person-remove"),
    path("setup/people/site-administrators/<int:account>/dismiss/", people.person_dismiss, name="person-dismiss"),
    path("setup/badges/<int:pk>/withdraw/", people.badge_withdraw, name="badge-withdraw"),
    path("setup/tokens/", people.tokens, name="tokens"),
    path("setup/tokens/<int:pk>/revoke/", people.token_revoke, name="token-revoke"),
    path("setup/", cell.overview, name="setup"),
    path("setup/lacking/", cell.lacking, name="add-lacking"),
    path("setup/cell/", cell.settings, name="cell-settings"),
    path("setup/cell/delete/", cell.cell_delete, name="cell-delete"),
    path("setup/machines/", cell.machines, name="machines"),
    path("setup/machines/new/", cell.machine, name="machine-new"),
    path("setup/machines/<int:number>/", cell.machine, name="machine"),
    path("setup/machines/<int:number>/delete/", cell.machine_delete, name="machine-delete"),
    path("setup/shifts/", calendar.calendar, name="shifts"),
    path("setup/shifts/usual-week/", calendar.usual_week, name="usual-week"),
    path("setup/shifts/new/", calendar.shift, name="shift-new"),
    path("setup/shifts/<int:pk>/", calendar.shift, name="shift"),
    path("setup/shifts/<int:pk>/delete/", calendar.shift_delete, name="shift-delete"),
    path("setup/holidays/<int:pk>/delete/", calendar.holiday_delete, name="holiday-delete"),
    path("setup/extra-shifts/<int:pk>/delete/", calendar.extra_shift_delete, name="extra-shift-delete"),
    path("setup/tools/", equipment.tools, name="tools"),
    path("setup/tools/new/", equipment.tool, name="tool-new"),
    path("setup/tools/twins/", twins.twins, name="tool-twins"),
    path("setup/tools/<int:pk>/", equipment.tool, name="tool"),
    path("setup/tools/<int:pk>/delete/", equipment.tool_delete, name="tool-delete"),
    path("setup/fixtures/", equipment.fixtures, name="fixtures"),
    path("setup/fixtures/new/", equipment.fixture, name="fixture-new"),
    path("setup/fixtures/<int:pk>/", equipment.fixture, name="fixture"),
    path("setup/fixtures/<int:pk>/delete/", equipment.fixture_delete, name="fixture-delete"),
    path("setup/items/", items.items, name="items"),
    path("setup/items/new/", items.item, name="item-new"),
    path("setup/items/<int:pk>/", items.item, name="item"),
    path("setup/items/<int:copy_of>/copy/", items.item, name="item-copy"),
    path("setup/items/<int:pk>/delete/", items.item_delete, name="item-delete"),
    path("setup/items/<int:pk>/instructions/", instructions, name="instructions"),
    path("instructions/pictures/<int:pk>/", setup_picture, name="setup-picture"),
    path("instructions/files/<int:pk>/", setup_file, name="setup-file"),
    path("instructions/files/<int:pk>/delete/", setup_file_delete, name="setup-file-delete"),
]
api = [
    path("members/", Members.as_view(), name="members"),
    path("members/<int:pk>/", OneMember.as_view(), name="member"),
    path("members/site-administrators/<int:account>/", OneSiteAdministrator.as_view(), name="site-administrator"),
    path("tokens/", Tokens.as_view(), name="tokens"),
    path("tokens/<int:pk>/", OneToken.as_view(), name="token"),
    path("", OneCell.as_view(), name="cell"),
    path("machines/", MachineList.as_view(), name="machines"),
    path("machines/<str:machine>/", OneMachine.as_view(), name="machine"),
    path("shifts/", calendar_api.WeeklyShifts.as_view(), name="shifts"),
    path("shifts/copy/", calendar_api.CopyDay.as_view(), name="copy-day"),
    path("shifts/<int:pk>/", calendar_api.OneWeeklyShift.as_view(), name="shift"),
    path("holidays/", calendar_api.Holidays.as_view(), name="holidays"),
    path("holidays/<int:pk>/", calendar_api.OneHoliday.as_view(), name="holiday"),
    path("extra-shifts/", calendar_api.ExtraShifts.as_view(), name="extra-shifts"),
    path("extra-shifts/<int:pk>/", calendar_api.OneExtraShift.as_view(), name="extra-shift"),
    path("tools/", catalogue.Tools.as_view(), name="tools"),
    path("tools/<path:tool>/", catalogue.OneTool.as_view(), name="tool"),
    path("tool-twins/", ToolTwins.as_view(), name="tool-twins"),
    path("fixtures/", catalogue.Fixtures.as_view(), name="fixtures"),
    path("fixtures/<path:fixture>/", catalogue.OneFixture.as_view(), name="fixture"),
    path("items/", catalogue.Items.as_view(), name="items"),
    path("items/<path:item>/", catalogue.OneItem.as_view(), name="item"),
    path("instructions/", SetupSheets.as_view(), name="instructions"),
    path("instructions/files/<int:pk>/", OneSetupFile.as_view(), name="setup-file"),
]
