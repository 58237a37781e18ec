from django.urls import path

from planning.orders import api as resources
from planning.orders import pages as views
from planning.orders.all_orders import order_list

pages = [
    path("release/orders/", order_list, name="orders"),
    path("release/orders/rush/", views.rush_order, name="rush-order"),
    path("release/orders/<int:pk>/", views.order_page, name="order"),
    path("release/orders/<int:pk>/withdraw/", views.withdrawal, name="order-withdraw"),
    path("release/orders/<int:pk>/stop/", views.stopping, name="order-stop"),
    path("release/orders/<int:pk>/take-routing/", views.new_routing, name="order-take-routing"),
    path("release/orders/<int:pk>/inspection/", views.inspection, name="order-inspection"),
    path("release/orders/<int:pk>/proposed-article/", views.proposed_article, name="order-proposed-article"),
]
api = [
    path("orders/", resources.Orders.as_view(), name="orders"),
    path("orders/<path:number>/take-routing/", resources.NewRouting.as_view(), name="take-routing"),
    path("orders/<path:number>/", resources.OneOrder.as_view(), name="order"),
    path("proposed-articles/", resources.ProposedArticles.as_view(), name="proposed-articles"),
    path("stopped-orders/", resources.StoppedOrders.as_view(), name="stopped-orders"),
]
