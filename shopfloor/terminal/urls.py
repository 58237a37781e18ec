from django.urls import path

from shopfloor.terminal import api as resources
from shopfloor.terminal import screens, taps
from shopfloor.terminal.dialogs import dialog
from shopfloor.terminal.measuring_room import FirstArticles, measuring_room
from shopfloor.terminal.night_sheet import pages as sheet
from shopfloor.terminal.night_sheet.api import PalletListView
from shopfloor.terminal.scanning import scanned
from shopfloor.terminal.travellers import travellers

pages = [
    path("terminal/", screens.now_screen, name="terminal"),
    path("terminal/sequence/", screens.sequence_screen, name="terminal-sequence"),
    path("terminal/sequence/step-by-step/", screens.step_by_step_screen, name="terminal-step-by-step"),
    path("terminal/night/", screens.night_screen, name="terminal-night"),
    path("terminal/night/sheet/", sheet.night_sheet, name="night-sheet"),
    path("terminal/night/sheet/<slug:version>.csv", sheet.pallet_list_file, name="pallet-list-file"),
    path("terminal/night/sheet/handed-over/", sheet.hand_over, name="hand-list-over"),
    path("terminal/night/sheet/taken-back/", sheet.take_back, name="take-list-back"),
    path("terminal/pallets/", screens.pallets_screen, name="terminal-pallets"),
    path("terminal/magazine/", screens.magazine_screen, name="terminal-magazine"),
    path("terminal/orders/", screens.orders_screen, name="terminal-orders"),
    path("terminal/log/", screens.log_screen, name="terminal-log"),
    path("first-articles/", measuring_room, name="first-articles"),
    path("terminal/travellers/", travellers, name="travellers"),
    path("terminal/travellers/<int:pk>/", travellers, name="traveller"),
    path("terminal/dialogs/<slug:name>/", dialog, name="terminal-dialog"),
    path("terminal/dialogs/<slug:name>/<int:number>/", dialog, name="terminal-dialog"),
    path("terminal/book/<slug:name>/", taps.book_action, name="terminal-book"),
    path("terminal/preview/<slug:name>/", taps.preview_choice, name="terminal-preview"),
    path("terminal/morning/", taps.confirm_outcomes, name="terminal-morning"),
    path("terminal/undo/<int:pk>/", taps.undo_booking, name="terminal-undo"),
    path("terminal/scan/", scanned, name="terminal-scan"),
    path("terminal/take/", taps.take_task, name="terminal-take"),
    path("terminal/take/<int:pk>/", taps.take_task, name="terminal-take"),
    path("terminal/leave/", taps.leave, name="terminal-leave"),
    path("terminal/notes/", taps.write_note, name="terminal-note"),
    path("terminal/notes/<int:pk>/read/", taps.read_note, name="terminal-read-note"),
]
api = [
    path("floor/", resources.NowView.as_view(), name="floor"),
    path("floor/steps/", resources.Steps.as_view(), name="steps"),
    path("floor/night/", resources.NightChecklist.as_view(), name="night-checklist"),
    path("floor/plan-changes/", resources.PlanChanges.as_view(), name="plan-changes"),
    path("first-articles/", FirstArticles.as_view(), name="first-articles"),
    path("pallet-list/", PalletListView.as_view(), name="pallet-list"),
    path("magazine/", resources.MagazineView.as_view(), name="magazine"),
    path("loads/", resources.Loads.as_view(), name="loads"),
    path("hand-over/", resources.Notes.as_view(), name="hand-over"),
    path("hand-over/<int:pk>/read/", resources.ReadNote.as_view(), name="read-hand-over"),
]
