import pytest

from tests.link.machine import Machine, MockAgent
from tests.link.receivers import Webhook, running


@pytest.fixture
def webhook():
    with running(Webhook()) as server:
        yield server


@pytest.fixture
def new_agent():
    agents = []

    def start(**options):
        agents.append(MockAgent(**options))
        agents[-1].start()
        return agents[-1]

    yield start
    for agent in agents:
        agent.stop()


@pytest.fixture
def machine(cell, clock, new_agent):
    return Machine(cell, clock, new_agent(buffer_size=64))
