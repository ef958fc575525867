"""Carrying a weight that sways: a bowl of water."""

from app.feature import Feature
from app.features.balance.protocol import Balance
from app.features.balance.report import BalanceReport
from app.features.balance.settings import BALANCE
from app.games.play import game_step

FEATURE = Feature({BALANCE: game_step(Balance)}, BalanceReport())
