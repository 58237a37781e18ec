from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.members import amend, dismiss, enrol, remove_member
from planning.access.names import NAME_LENGTH
from planning.access.rights import Actor, Right, site_administrators
from planning.access.tokens import grant_token, revoke_token, tokens_reaching
from planning.models import ApiToken, Badge, Membership, Role
from planning.models.fields import TEXT_LENGTH
from planning.setup.pages.people import PASSWORD_LENGTH
from planning.web.api.base import CellApiView
from planning.web.api.fields import refuse_changes
from planning.web.api.requests import Paging


class MemberSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")
    display_name = serializers.CharField(source="user.first_name")
    site_administrator = serializers.BooleanField(source="user.is_superuser")
    has_password = serializers.BooleanField(source="user.has_usable_password")
    has_badge = serializers.SerializerMethodField()
    has_pin = serializers.SerializerMethodField()
    in_other_cells = serializers.SerializerMethodField(help_text="Then removal leaves those roles, and the password.")

    class Meta:
        model = Membership
        fields = [
            "id",
            "username",
            "display_name",
            "role",
            "site_administrator",
            "has_password",
            "has_badge",
            "has_pin",
            "in_other_cells",
        ]

    def get_has_badge(self, member: Membership) -> bool:
        return any(badge.kind == Badge.Kind.BADGE for badge in member.badges.all())

    def get_has_pin(self, member: Membership) -> bool:
        return any(badge.kind == Badge.Kind.PIN for badge in member.badges.all())

    def get_in_other_cells(self, member: Membership) -> bool:
        return len(member.user.memberships.all()) > 1


class SiteAdministratorSerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="Of the account, which is not that of its role in a cell.")
    username = serializers.CharField()
    display_name = serializers.CharField(source="first_name")
    has_password = serializers.BooleanField(source="has_usable_password")


class MemberChangeSerializer(serializers.Serializer):
    display_name = serializers.CharField(required=False, allow_blank=True, max_length=NAME_LENGTH)
    role = serializers.ChoiceField(Role.choices)
    password = serializers.CharField(required=False, max_length=PASSWORD_LENGTH, trim_whitespace=False)
    badge = serializers.CharField(required=False, allow_blank=True, help_text="Empty withdraws it.")
    pin = serializers.CharField(required=False, allow_blank=True, help_text="4 to 12 digits. Empty withdraws it.")
    site_administrator = serializers.BooleanField(required=False)


class NewMemberSerializer(MemberChangeSerializer):
    username = serializers.CharField(max_length=NAME_LENGTH)


class TokenSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")
    cell = serializers.CharField(allow_null=True, help_text="Null is all the account's cells.")

    class Meta:
        model = ApiToken
        fields = ["id", "name", "username", "cell", "import_only", "created_at", "revoked_at"]


class NewTokenSerializer(serializers.Serializer):
    username = serializers.CharField(max_length=NAME_LENGTH)
    name = serializers.CharField(max_length=TEXT_LENGTH)
    import_only = serializers.BooleanField(default=False)
    all_cells = serializers.BooleanField(default=False, help_text="For a site administrator to grant.")


class GrantedTokenSerializer(serializers.Serializer):
    token = TokenSerializer()
    key = serializers.CharField(help_text="Shown this once.")


class MemberView(CellApiView):
    read_right = write_right = Right.ADMINISTER
    queryset = Membership.objects.select_related("user").prefetch_related("badges", "user__memberships")
    serializer_class = MemberSerializer


class WithSiteAdministrators(Paging):
    """They need no role in the cell, so they stand beside the results, each of which is one."""

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data["site_administrators"] = SiteAdministratorSerializer(site_administrators(), many=True).data
        return response

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        page = super().get_paginated_response_schema(schema)
        one = {"$ref": "#/components/schemas/SiteAdministrator"}
        page["properties"]["site_administrators"] = {"type": "array", "items": one}
        return page


class Members(MemberView, generics.ListAPIView):
    """Who has a role in the cell, and the site administrators, who have every right with or without one."""

    pagination_class = WithSiteAdministrators
    filterset_fields = ["role"]

    @extend_schema(request=NewMemberSerializer, responses={201: MemberSerializer})
    def post(self, request: Request, code: str) -> Response:
        """Give a role to an account, which is created if the site has none of that name."""
        member = enrol(self.cell, Actor.of(request), self.valid_body(NewMemberSerializer))
        return Response(MemberSerializer(member).data, 201)


class OneMember(MemberView, generics.RetrieveDestroyAPIView):
    """A role in the cell. The last administrator cannot be removed, nor a site administrator until dismissed."""

    @extend_schema(request=MemberChangeSerializer)
    def patch(self, request: Request, code: str, pk: int) -> Response:
        """Change the role, badge or PIN, or the password or display name of an account within the caller's cells."""
        member = self.get_object()
        refuse_changes(request.data, MemberSerializer(member).data, MemberChangeSerializer())
        amend(member, Actor.of(request), self.valid_body(MemberChangeSerializer, partial=True))
        return self.retrieve(request)

    def perform_destroy(self, instance: Membership) -> None:
        remove_member(instance, Actor.of(self.request))


class OneSiteAdministrator(CellApiView, generics.RetrieveDestroyAPIView):
    """DELETE dismisses them, and leaves their roles. It takes a site administrator's token for all cells."""

    read_right = write_right = Right.ADMINISTER
    queryset = User.objects.none()
    serializer_class = SiteAdministratorSerializer
    lookup_url_kwarg = "account"

    def get_queryset(self) -> QuerySet[User]:
        return site_administrators()

    def perform_destroy(self, instance: User) -> None:
        dismiss(self.cell, Actor.of(self.request), instance)


class TokenView(CellApiView):
    read_right = write_right = Right.ADMINISTER
    queryset = ApiToken.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return tokens_reaching(self.cell)


class Tokens(TokenView, generics.ListAPIView):
    """The tokens that reach the cell, revoked ones too."""

    @extend_schema(request=NewTokenSerializer, responses={201: GrantedTokenSerializer})
    def post(self, request: Request, code: str) -> Response:
        """Make a token for a member of the cell."""
        token, key = grant_token(self.cell, Actor.of(request), **self.valid_body(NewTokenSerializer))
        return Response(GrantedTokenSerializer({"token": token, "key": key}).data, 201)


class OneToken(TokenView, generics.RetrieveDestroyAPIView):
    """A token. DELETE revokes it; it stays in the list."""

    def perform_destroy(self, instance: ApiToken) -> None:
        revoke_token(self.cell, Actor.of(self.request), instance)
