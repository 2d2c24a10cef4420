"""Reserve rewards and imbalance prices."""

import pytest

from dsm_core import InputError
from dsm_core.clock import DayGrid
from dsm_core.prices import ChoiceError, read_imbalance, read_rewards
from dsm_core.reserve import MARKETS, block_rewards
from tests.prices.helpers import AUTUMN, COPENHAGEN, DAY, PRICES, SPRING, rows


def blocks(date, heading):
    products = (
        f"{date};{side}_{h:02}_{h + 4:02};{p}"
        for side, p in (("NEG", 1), ("POS", 60))
        for h in range(0, 24, 4)
    )
    return "\n".join([f"DATE;PRODUCT;{heading}", *products]).encode()


@pytest.mark.parametrize(("date", "first"), [(DAY, 15), (SPRING, 20), (AUTUMN, 12)])
def test_a_reward_per_block_is_divided_by_the_blocks_real_hours(date, first):
    rewards = read_rewards(blocks(date, "PRICE [EUR/MW]"))
    assert rewards.day(date, COPENHAGEN).price_eur_mwh == (first, 15, 15, 15, 15, 15)


def test_a_reward_per_hour_stays():
    assert read_rewards(blocks(DAY, "PRICE [(EUR/MW)/h]")).price_eur_mwh.tolist() == [60] * 6


def test_blocks_without_a_unit_are_asked_about():
    with pytest.raises(ChoiceError) as caught:
        read_rewards(blocks(DAY, "PRICE"))
    answers = [
        read_rewards(blocks(DAY, "PRICE"), unit=unit).price_eur_mwh[0] for unit in caught.value.choices
    ]
    assert answers == [60, 15]


def test_blocks_may_give_only_their_start():
    content = "time,reward (EUR/MW/h)\n" + "".join(f"{AUTUMN} {h}:00,{h}\n" for h in range(0, 24, 4))
    day = read_rewards(content.encode()).day(AUTUMN, COPENHAGEN)
    assert day.start_minute == (0, 300, 540, 780, 1020, 1260)


def test_two_imbalance_prices():
    content = "time,Spot price,Down price,Up price\n" + rows("2025-01-15 {h}:00,1,{p},300")
    imbalance = read_imbalance(content.encode())
    assert imbalance.up.day(DAY, COPENHAGEN).price_eur_mwh == (300,) * 24
    assert imbalance.down.day(DAY, COPENHAGEN).price_eur_mwh == PRICES


def test_imbalance_columns_can_be_named():
    content = ("time,a,b\n" + rows("2025-01-15 {h}:00,{p},300")).encode()
    one, two = read_imbalance(content, column="b"), read_imbalance(content, column="b", down_column="a")
    assert one.up == one.down == two.up
    assert tuple(two.down.price_eur_mwh) == PRICES


def test_spot_prices_are_not_taken_for_rewards():
    with pytest.raises(ChoiceError, match="No column looks like reserve rewards"):
        read_rewards(("time,SpotPriceEUR\n" + rows("2025-01-15 {h}:00,{p}")).encode())


@pytest.mark.parametrize(("direction", "in_columns", "in_rows"), [("up", 40, 60), ("down", 2, 1)])
def test_rewards_follow_the_markets_direction(direction, in_columns, in_rows):
    columns = ("HourUTC,UpPriceEUR,DownPriceEUR\n" + rows("2025-01-15 {h}:00,40,2")).encode()
    assert read_rewards(columns, direction=direction).price_eur_mwh[0] == in_columns
    assert read_rewards(blocks(DAY, "EUR/MW/h"), direction=direction).price_eur_mwh[0] == in_rows
    with pytest.raises(ChoiceError, match="Several columns"):
        read_rewards(columns, direction="both")


def test_rewards_of_the_other_direction_are_taken_only_when_chosen():
    content = ("time,Up price EUR\n" + rows("2025-01-15 {h}:00,40")).encode()
    with pytest.raises(ChoiceError, match="market is for downward") as asked:
        read_rewards(content, direction="down")
    chosen = read_rewards(content, direction="down", column=asked.value.choices[0])
    market, grid = MARKETS["fcr-d-down"], DayGrid(DAY, COPENHAGEN, 5)
    assert set(block_rewards(chosen, market, grid)) == {40}
    with pytest.raises(InputError, match="were read for upward reserve"):
        block_rewards(read_rewards(content), market, grid)
