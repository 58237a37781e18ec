from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.actors import Actor
from planning.access.forms import PASSWORD_LENGTH, USERNAME_LENGTH
from planning.access.members import amend, enrol
from planning.access.people import remove_member
from planning.access.rights import Right
from planning.access.tokens import grant_token, revoke_token, tokens_reaching
from planning.api.base import CellApiView
from planning.api.fixed_fields import refuse_changes
from planning.models import ApiToken, Badge, Membership, Role
from planning.models.cell import TEXT_LENGTH


class MemberSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")
    site_administrator = serializers.BooleanField(source="user.is_superuser")
    has_password = serializers.BooleanField(source="user.has_usable_password")
    has_badge = serializers.SerializerMethodField()
    has_pin = serializers.SerializerMethodField()

    class Meta:
        model = Membership
        fields = ["id", "username", "role", "site_administrator", "has_password", "has_badge", "has_pin"]

    def get_has_badge(self, member: Membership) -> bool:
        return any(badge.kind == Badge.Kind.BADGE for badge in member.badges.all())

    def get_has_pin(self, member: Membership) -> bool:
        return any(badge.kind == Badge.Kind.PIN for badge in member.badges.all())


class MemberChangeSerializer(serializers.Serializer):
    role = serializers.ChoiceField(Role.choices)
    password = serializers.CharField(required=False, max_length=PASSWORD_LENGTH, trim_whitespace=False)
    badge = serializers.CharField(required=False, allow_blank=True, help_text="Empty withdraws it.")
    pin = serializers.CharField(required=False, allow_blank=True, help_text="4 to 12 digits. Empty withdraws it.")
    site_administrator = serializers.BooleanField(required=False)


class NewMemberSerializer(MemberChangeSerializer):
    username = serializers.CharField(max_length=USERNAME_LENGTH)


class TokenSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")
    cell = serializers.CharField(allow_null=True, help_text="Null is all the account's cells.")

    class Meta:
        model = ApiToken
        fields = ["id", "name", "username", "cell", "import_only", "created_at", "revoked_at"]


class NewTokenSerializer(serializers.Serializer):
    username = serializers.CharField(max_length=USERNAME_LENGTH)
    name = serializers.CharField(max_length=TEXT_LENGTH)
    import_only = serializers.BooleanField(default=False)
    all_cells = serializers.BooleanField(default=False, help_text="For a site administrator to grant.")


class GrantedTokenSerializer(serializers.Serializer):
    token = TokenSerializer()
    key = serializers.CharField(help_text="Shown this once.")


class MemberView(CellApiView):
    read_right = write_right = Right.ADMINISTER
    queryset = Membership.objects.select_related("user").prefetch_related("badges")
    serializer_class = MemberSerializer


class Members(MemberView, generics.ListAPIView):
    """Who has a role in the cell."""

    filterset_fields = ["role"]

    @extend_schema(request=NewMemberSerializer, responses={201: MemberSerializer})
    def post(self, request: Request, code: str) -> Response:
        """Give a role to an account, which is created if the site has none of that name."""
        member = enrol(self.cell, Actor.of(request), self.valid_body(NewMemberSerializer))
        return Response(MemberSerializer(member).data, 201)


class OneMember(MemberView, generics.RetrieveDestroyAPIView):
    """A role in the cell. The last administrator cannot be removed."""

    @extend_schema(request=MemberChangeSerializer)
    def patch(self, request: Request, code: str, pk: int) -> Response:
        """Change the role, badge or PIN, or the password of an account with no rights beyond the caller's."""
        member = self.get_object()
        refuse_changes(request.data, MemberSerializer(member).data, MemberChangeSerializer())
        amend(member, Actor.of(request), self.valid_body(MemberChangeSerializer, partial=True))
        return self.retrieve(request)

    def perform_destroy(self, instance: Membership) -> None:
        remove_member(instance, Actor.of(self.request))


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
